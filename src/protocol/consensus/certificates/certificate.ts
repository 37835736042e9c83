/**
 * A certificate: a majority of a layer's certifiers, signing for one block or for none.
 * Stricter than Go, which checks neither that signers differ nor that they all speak of the same layer and block.
 */
import { lastGenesisLayer } from '../../calendar.ts';
import type { Signer, Verifier } from '../../crypto/signing.ts';
import { demand } from '../../errors.ts';
import type { BlockId } from '../../ids.ts';
import type { NetworkParams } from '../../params.ts';
import { type Electorate, stakeIn } from '../committee/electorate.ts';
import type { CommitteeOracle, Eligibility } from '../committee/oracle.ts';
import { majorityOf, winsSeats } from '../committee/seats.ts';
import { type Certificate, type CertifyMessage, certifySignedBytes } from '../wire.ts';

export const CERTIFY_TOPIC = 'bc1';
/** The certifiers are drawn like a hare committee, in a round that hare never reaches. */
export const CERTIFY_ROUND = 2 ** 31 - 1;

export type Confirmation =
  { readonly confirmed: true } | { readonly confirmed: false; readonly reason: string };

export function signCertifyMessage(
  signer: Signer,
  layer: number,
  blockId: BlockId,
  eligibility: Eligibility,
): CertifyMessage {
  const content = { layer, blockId, ...eligibility };
  return { ...content, signature: signer.sign('hare', certifySignedBytes(content)), smesher: signer.id };
}

export function checkCertifySignature(verifier: Verifier, message: CertifyMessage): void {
  demand(
    verifier.verify('hare', message.smesher, certifySignedBytes(message), message.signature),
    'certificate.signature',
    `the signature of certifier ${message.smesher} is not valid`,
  );
}

function seatsClaimedBy(messages: Iterable<CertifyMessage>): number {
  let seats = 0;
  for (const message of messages) seats += message.seats;
  return seats;
}

/** The rules that need no knowledge of the chain. Returns the layer that the certificate is for. */
export function checkCertificate(
  params: NetworkParams,
  verifier: Verifier,
  certificate: Certificate,
): number {
  const { blockId, messages } = certificate;
  demand(messages.length > 0, 'certificate.empty', 'the certificate has no signatures');
  const { layer } = messages[0];
  demand(layer > lastGenesisLayer(params), 'certificate.genesis', `layer ${layer} is in the genesis epochs`);
  demand(
    messages.every((message) => message.layer === layer),
    'certificate.layer',
    'the certifiers signed for different layers',
  );
  demand(
    messages.every((message) => message.blockId === blockId),
    'certificate.block',
    `a certifier signed for a block other than ${blockId}`,
  );
  demand(
    new Set(messages.map((message) => message.smesher)).size === messages.length,
    'certificate.duplicate-signer',
    'a certifier is counted twice',
  );
  const claimed = seatsClaimedBy(messages);
  const needed = majorityOf(params.certificateCommittee);
  demand(
    claimed >= needed,
    'certificate.threshold',
    `the certifiers claim ${claimed} seats, and ${needed} are needed`,
  );
  for (const message of messages) checkCertifySignature(verifier, message);
  return layer;
}

/**
 * Whether the signers of a certificate that passed `checkCertificate` did win a majority of the seats.
 * A false eligibility proof is a forgery, and throws. Seats that match no electorate we can rebuild prove nothing
 * either way, since the committee may have used an operator's set or seen other ballots.
 */
export function confirmCertificate(
  params: NetworkParams,
  oracle: CommitteeOracle,
  { messages }: Certificate,
): Confirmation {
  const { layer } = messages[0];
  if (!oracle.hasBeacon(layer))
    return { confirmed: false, reason: `the beacon for layer ${layer} is not known` };
  for (const message of messages) {
    demand(
      oracle.hasValidProof(message, CERTIFY_ROUND),
      'certificate.proof',
      `the eligibility proof of certifier ${message.smesher} is not valid`,
    );
  }

  const needed = majorityOf(params.certificateCommittee);
  let best: number | undefined;
  for (const electorate of oracle.possibleElectorates(layer)) {
    best = Math.max(best ?? 0, seatsWonIn(electorate, params.certificateCommittee, messages));
    if (best >= needed) return { confirmed: true };
  }
  const reason =
    best === undefined
      ? `no active set with most of the epoch's weight is known for layer ${layer}`
      : `no known active set confirms more than ${best} of the ${needed} seats needed`;
  return { confirmed: false, reason };
}

function seatsWonIn(
  electorate: Electorate,
  committeeSize: number,
  messages: readonly CertifyMessage[],
): number {
  const genuine = messages.filter(({ smesher, proof, seats }) => {
    const stake = stakeIn(electorate, smesher);
    return stake && winsSeats(stake, committeeSize, proof, seats);
  });
  return seatsClaimedBy(genuine);
}
