/** Checks a whole chain from genesis. Only the archive's first line is trusted. */
import { type Archive, openArchive } from '../archive/index.ts';
import { createBreather } from '../breather.ts';
import { Chain } from '../chain/chain.ts';
import { describeChain } from '../chain/describe.ts';
import type { Host } from '../host.ts';
import type { ChainReport } from '../report.ts';
import { Hindsight } from './hindsight.ts';
import type { VerifyOptions, VerifyProgress } from './progress.ts';
import { Reading } from './reading.ts';
import { Warnings } from './warnings.ts';

export type VerifyHost = Pick<Host, 'curve' | 'poetHasher' | 'compute' | 'clock'>;

/** Roughly how the time divides. PoST checks take the rest. */
const SHARE = { reading: 0.15, deciding: 0.15 };

/**
 * Refuses with a `MeshlightError` whose code names the broken rule, and whose `details.line` and `details.object`
 * name the culprit.
 */
export async function verifyArchive(
  host: VerifyHost,
  source: AsyncIterable<Uint8Array>,
  options: VerifyOptions = {},
): Promise<ChainReport> {
  const archive = await openArchive(source);
  try {
    return await new Verification(host, archive, options).run();
  } finally {
    await archive.close();
  }
}

class Verification {
  private readonly chain: Chain;
  private readonly reading: Reading;
  private readonly breathe: () => Promise<void>;
  private readonly warnings = new Warnings();
  private line = 1;
  private decidedFraction = 0;
  private fraction = 0;

  constructor(
    host: VerifyHost,
    private readonly archive: Archive,
    private readonly options: VerifyOptions,
  ) {
    this.chain = new Chain(archive.header, host.curve);
    this.reading = new Reading(this.chain, host);
    this.breathe = createBreather(host.clock, options.signal);
  }

  async run(): Promise<ChainReport> {
    const { proofs } = this.reading;
    try {
      await this.read();
      await this.decide();
    } catch (error) {
      // A PoST on an earlier line may be the first fault, and the cause of this one.
      if (!this.options.signal?.aborted) await proofs.drain(this.breathe);
      throw error;
    }
    await proofs.drain(() => this.step('proofs'));
    for (const line of this.reading.settleFlawedAtxs())
      this.warnings.add(`line ${line}: the ATX's PoST has a bad index, for which its smesher is convicted`);
    return describeChain(this.chain, [...this.warnings.all(), ...this.archive.header.warnings]);
  }

  private async read(): Promise<void> {
    await this.step('reading');
    for await (const object of this.archive.objects) {
      this.line = object.line;
      await this.reading.read(object);
      await this.step('reading');
    }
  }

  private async decide(): Promise<void> {
    await new Hindsight(this.chain, this.reading, this.warnings).decide(async (fraction) => {
      this.decidedFraction = fraction;
      await this.reading.proofs.keepUp();
      await this.step('deciding');
    });
    this.decidedFraction = 1;
  }

  private async step(phase: VerifyProgress['phase']): Promise<void> {
    await this.breathe();
    const { onProgress, sizeBytes } = this.options;
    if (!onProgress) return;
    const { started, finished } = this.reading.proofs;
    const read = sizeBytes ? Math.min(1, this.archive.bytesRead() / sizeBytes) : 1;
    const proved = started > 0 ? (read * finished) / started : 0;
    const estimate =
      SHARE.reading * read +
      SHARE.deciding * this.decidedFraction +
      (1 - SHARE.reading - SHARE.deciding) * proved;
    this.fraction = Math.max(this.fraction, Math.min(1, estimate));
    const { network, checked } = this.chain;
    const fraction = sizeBytes ? this.fraction : null;
    onProgress({ phase, fraction, line: this.line, network, checked: { ...checked } });
  }
}
