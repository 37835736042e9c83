/** The one way for a committee member's message to leave the node: through the journal, then to the network. */
import { InvalidError, MeshlightError } from '../../protocol/errors.ts';
import type { Gossip, SigningJournal } from '../ports.ts';

export async function publishOnce(
  { journal, gossip }: { readonly journal: SigningJournal; readonly gossip: Gossip },
  topic: string,
  duty: string,
  sign: () => Uint8Array,
): Promise<void> {
  const data = await journal.once(duty, sign);
  try {
    await gossip.publish(topic, data);
  } catch (error) {
    // Our own handler ignores a message that it already has, or whose time passed while it was being stored.
    if (error instanceof InvalidError || !(error instanceof MeshlightError)) throw error;
  }
}
