/** Hare3 messages as they travel, and the rules that a message must meet by itself. */
import { type HareHeader, hareHeaderCodec, type Signed } from '../../activation/malfeasance/wire.ts';
import {
  type Decoded,
  encode,
  fixedBytes,
  hexId,
  list,
  option,
  struct,
  u16,
  u32,
  u8,
} from '../../codec/scale.ts';
import { hashId32 } from '../../crypto/hash.ts';
import { SIGNATURE_BYTES, type Signer, type Verifier, VRF_PROOF_BYTES } from '../../crypto/signing.ts';
import { demand, MeshlightError } from '../../errors.ts';
import type { Hash32, NodeId, ProposalId } from '../../ids.ts';
import type { HareParams } from '../../params.ts';
import { MAX_LAYER_PROPOSALS } from '../wire.ts';
import { Phase, roundOf } from './rounds.ts';

const bodyFields = {
  layer: u32,
  iteration: u8,
  phase: u8,
  proposalIds: list(hexId<ProposalId>(20), MAX_LAYER_PROPOSALS),
  reference: option(hexId<Hash32>(32)),
  proof: fixedBytes(VRF_PROOF_BYTES),
  seats: u16,
};
const bodyCodec = struct(bodyFields);
export type HareBody = Decoded<typeof bodyCodec>;

/** A set of proposals in the preround and from a leader; the hash of such a set in commit and notify. */
export type Statement = Pick<HareBody, 'proposalIds' | 'reference'>;

export const hareMessageCodec = struct({
  ...bodyFields,
  smesher: hexId<NodeId>(32),
  signature: fixedBytes(SIGNATURE_BYTES),
});
export type HareMessage = Decoded<typeof hareMessageCodec>;

/** A message with the header that its signature covers. */
export type HareVote = HareMessage & Signed<HareHeader>;

function headerOf(body: HareBody): HareHeader {
  return {
    layer: body.layer,
    round: roundOf(body.iteration, body.phase),
    hash: hashId32(encode(bodyCodec, body)),
  };
}

export function signHareMessage(signer: Signer, body: HareBody): HareMessage {
  return {
    ...body,
    smesher: signer.id,
    signature: signer.sign('hare', encode(hareHeaderCodec, headerOf(body))),
  };
}

/** Checks the message's form, but not yet its signature or seats. */
export function voteOf(hare: HareParams, message: HareMessage): HareVote {
  const { iteration, phase, reference } = message;
  const listsProposals = phase === Phase.preround || phase === Phase.propose;
  const citesSet = phase === Phase.commit || phase === Phase.notify;
  demand(!citesSet || reference !== null, 'hare.no-reference', 'a commit or notify message names no set');
  demand(
    !listsProposals || reference === null,
    'hare.stray-reference',
    'a list of proposals also names a set',
  );

  // Go forwards these without ever counting them, so their sender is not to blame.
  const isHeard = phase === Phase.preround ? iteration === 0 : listsProposals || citesSet;
  if (!isHeard || iteration >= hare.iterationsLimit) {
    throw new MeshlightError('hare.round', `nobody speaks in round ${phase} of iteration ${iteration}`);
  }
  return { ...message, ...headerOf(message) };
}

export function checkHareSignature(verifier: Verifier, vote: HareVote): void {
  demand(
    verifier.verify('hare', vote.smesher, encode(hareHeaderCodec, vote), vote.signature),
    'hare.signature',
    `the signature of ${vote.smesher} is not valid`,
  );
}
