/** The sandbox as its worker last reported it. */
import {
  type ChainReader,
  type Problem,
  problemOf,
  SandboxClient,
  type SandboxControls,
  type SandboxView,
  UNKNOWN_SANDBOX,
} from '../../platform/browser/index.ts';

export class SandboxState {
  view = $state.raw<SandboxView>(UNKNOWN_SANDBOX);
  /** Why the visitor's last request was refused. */
  refusal = $state.raw<Problem | null>(null);

  private readonly client = new SandboxClient((view) => (this.view = view));

  get reader(): ChainReader {
    return this.client.reader;
  }

  async ask(request: (controls: SandboxControls) => Promise<void>): Promise<void> {
    this.refusal = null;
    try {
      await request(this.client.controls);
    } catch (error) {
      this.refusal = problemOf(error);
    }
  }
}
