// A chain view that tests fill by hand, or from a recorded network.
import { basename } from 'node:path';
import { checkAtx } from '../../../../src/protocol/activation/check.ts';
import { atxCodec } from '../../../../src/protocol/activation/wire.ts';
import { decode } from '../../../../src/protocol/codec/scale.ts';
import { ballotIdOf } from '../../../../src/protocol/consensus/wire.ts';
import { poetProofMessageCodec, poetRefOf } from '../../../../src/protocol/poet/wire.ts';
import { listGoData, STEADY } from '../../../support/data.ts';

/** For what other suites check: signatures and VRF proofs cost most of a run. */
export const credulousVerifier = { verify: () => true, verifyVrf: () => true };

/** `[name, folder]` of the fixture and of every other recorded network. */
export const RECORDINGS = [STEADY, ...listGoData('chains').filter((path) => basename(path) !== 'steady')].map(
  (folder) => [basename(folder), folder],
);

export class TestView {
  poets = new Map();
  activations = new Map();
  activeSets = new Map();
  ballots = new Map();
  receivedMs = new Map();
  provenMs = new Map();
  firstBlocks = new Map();

  poet = (ref) => this.poets.get(ref);
  activation = (id) => this.activations.get(id);
  activationsActingIn = (epoch) =>
    [...this.activations.values()].filter((atx) => atx.publishEpoch + 1 === epoch);
  activationsOf = (smesher) => [...this.activations.values()].filter((atx) => atx.smesher === smesher);
  activeSet = (hash) => this.activeSets.get(hash);
  ballot = (id) => this.ballots.get(id);
  atxReceivedMs = (id) => this.receivedMs.get(id);
  malfeasanceReceivedMs = (smesher) => this.provenMs.get(smesher);
  firstAppliedBlock = (epoch) => this.firstBlocks.get(epoch);
  referenceBallots = (epoch) =>
    [...this.ballots.values()].filter(
      (ballot) => ballot.epochData && this.activation(ballot.atxId).publishEpoch + 1 === epoch,
    );

  addBallot(ballot) {
    this.ballots.set(ballotIdOf(ballot), ballot);
  }

  addRecordedPoet(bytes) {
    const message = decode(poetProofMessageCodec, bytes);
    this.poets.set(poetRefOf(message), { statement: message.statement, leafCount: message.proof.leafCount });
  }

  addRecordedAtx(params, bytes) {
    const { activation } = checkAtx(params, credulousVerifier, this, decode(atxCodec, bytes), null);
    this.activations.set(activation.id, activation);
    return activation;
  }
}
