/** The authentic proposals of one epoch, one per smesher. They may come before the run that grades them. */
import type { Activation } from '../../activation/activation.ts';
import type { Verifier } from '../../crypto/signing.ts';
import type { NodeId } from '../../ids.ts';
import type { BeaconView } from './electorate.ts';
import { ignoreUnless } from './ignore.ts';
import { type BeaconProposal, proposalVrfInput } from './wire.ts';

export interface ReceivedProposal {
  readonly atx: Activation;
  readonly proof: Uint8Array;
  readonly receivedMs: number;
}

export function atxOfSender(
  view: BeaconView,
  { epoch, smesher }: { epoch: number; smesher: NodeId },
): Activation {
  const atx = view.activationActingIn(epoch, smesher);
  ignoreUnless(atx, 'beacon.no-atx', `the smesher has no known ATX for epoch ${epoch}`);
  return atx;
}

export class ProposalBook {
  private readonly bySmesher = new Map<NodeId, ReceivedProposal>();

  constructor(
    private readonly view: BeaconView,
    private readonly verifier: Verifier,
  ) {}

  record(proposal: BeaconProposal, receivedMs: number): ReceivedProposal {
    const { epoch, smesher, proof } = proposal;
    const atx = atxOfSender(this.view, proposal);
    ignoreUnless(!this.bySmesher.has(smesher), 'beacon.repeat-proposal', 'the smesher has proposed already');
    ignoreUnless(
      this.verifier.verifyVrf(smesher, proposalVrfInput(atx.vrfNonce, epoch), proof),
      'beacon.proposal-vrf',
      "the proposal's VRF proof does not verify",
    );
    const received = { atx, proof: proof.slice(), receivedMs };
    this.bySmesher.set(smesher, received);
    return received;
  }

  all(): Iterable<ReceivedProposal> {
    return this.bySmesher.values();
  }
}
