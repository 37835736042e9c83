/** Gathers one layer's certify messages into certificates. It trusts that signatures and seats have been checked. */
import type { BlockId, NodeId } from '../../ids.ts';
import { majorityOf } from '../committee/seats.ts';
import type { Certificate, CertifyMessage } from '../wire.ts';

/** An honest certifier signs for one block. Signing for more cannot be punished, so it has to be limited. */
const MAX_BLOCKS_PER_SIGNER = 4;

interface Tally {
  readonly messages: CertifyMessage[];
  seats: number;
  /** As in Go, a node certifies only a block that it built itself, and does so once. */
  state: 'unexpected' | 'expected' | 'issued';
}

export class CertificateCollector {
  private readonly tallies = new Map<BlockId, Tally>();
  private readonly signedFor = new Map<NodeId, readonly BlockId[]>();
  private readonly thresholdSeats: number;

  constructor(committeeSize: number) {
    this.thresholdSeats = majorityOf(committeeSize);
  }

  /** Only news may be passed to `add`, or forwarded. */
  isNews({ smesher, blockId }: CertifyMessage): boolean {
    const blockIds = this.signedFor.get(smesher) ?? [];
    return blockIds.length < MAX_BLOCKS_PER_SIGNER && !blockIds.includes(blockId);
  }

  /** Returns the certificate if this message completes it. */
  add(message: CertifyMessage): Certificate | null {
    const { smesher, blockId } = message;
    this.signedFor.set(smesher, [...(this.signedFor.get(smesher) ?? []), blockId]);
    const tally = this.tallyOf(blockId);
    if (tally.seats < this.thresholdSeats) {
      tally.messages.push(message);
      tally.seats += message.seats;
    }
    return this.issue(blockId, tally);
  }

  /** Returns the certificate if earlier messages already complete it. */
  expect(blockId: BlockId): Certificate | null {
    const tally = this.tallyOf(blockId);
    if (tally.state === 'unexpected') tally.state = 'expected';
    return this.issue(blockId, tally);
  }

  private tallyOf(blockId: BlockId): Tally {
    const tally = this.tallies.get(blockId) ?? { messages: [], seats: 0, state: 'unexpected' };
    this.tallies.set(blockId, tally);
    return tally;
  }

  private issue(blockId: BlockId, tally: Tally): Certificate | null {
    if (tally.state !== 'expected' || tally.seats < this.thresholdSeats) return null;
    tally.state = 'issued';
    return { blockId, messages: tally.messages };
  }
}
