/** The second pass over an archive: with every vote in hand, it decides and executes the layers in order. */
import { epochOf, lastGenesisLayer } from '../../protocol/calendar.ts';
import { confirmCertificate } from '../../protocol/consensus/certificates/certificate.ts';
import type { Certificate } from '../../protocol/consensus/wire.ts';
import { demand, MeshlightError, MissingError } from '../../protocol/errors.ts';
import { type BlockId, ZERO_ID_20 } from '../../protocol/ids.ts';
import type { Chain } from '../chain/chain.ts';
import type { Filed, Reading } from './reading.ts';
import { judgedAt, refusalAt } from './refusal.ts';
import type { Warnings } from './warnings.ts';

/** Every layer costs work and a row of the report, so a short file may not span a long silence. */
const MAX_SILENT_LAYERS = 20_000;

const inOrder = (layers: Iterable<number>): number[] => [...new Set(layers)].sort((a, b) => a - b);

export class Hindsight {
  private readonly votedLayers: readonly number[];
  private readonly namedLayers: readonly number[];

  constructor(
    private readonly chain: Chain,
    private readonly reading: Reading,
    private readonly warnings: Warnings,
  ) {
    const { ballots, blocks, certificates } = reading;
    this.votedLayers = inOrder(ballots.keys());
    this.namedLayers = inOrder([...ballots.keys(), ...blocks.keys(), ...certificates.keys()]);
  }

  /** @param afterLayer Told the share of layers done. */
  async decide(afterLayer: (fraction: number) => Promise<void>): Promise<void> {
    const { params, index, mesh } = this.chain;
    this.checkSilences();
    this.settleBeacons();
    for (const activation of index.activations()) mesh.tortoise.addAtx(activation);

    const lastVoted = this.votedLayers.at(-1) ?? lastGenesisLayer(params);
    for (const [position, layer] of this.namedLayers.entries()) {
      // Anyone can write a block or sign a certificate for any layer, so past the ballots only seats move the tip.
      const certified = this.certifiedBlocks(layer);
      const isNext = layer === mesh.tortoise.talliedLayer + 1 || layer === lastGenesisLayer(params) + 1;
      if (layer <= lastVoted || (isNext && certified.length > 0)) this.decideLayer(layer, certified);
      await afterLayer((position + 1) / this.namedLayers.length);
    }
    if (mesh.executedLayer < mesh.tortoise.talliedLayer) {
      mesh.tortoise.stopWaitingForHare();
      mesh.advance(mesh.tortoise.talliedLayer);
    }
    this.checkDecidedBlockIsHeld();
    this.checkUnlistedTransactions();
    this.noteWhatIsLeftOut();
  }

  private checkSilences(): void {
    let previous = lastGenesisLayer(this.chain.params);
    for (const layer of this.votedLayers) {
      const silence = layer - previous - 1;
      judgedAt(this.reading.ballots.get(layer)[0], () =>
        demand(
          silence <= MAX_SILENT_LAYERS,
          'archive.silence',
          `it follows ${silence} layers without a ballot, where the limit is ${MAX_SILENT_LAYERS}`,
        ),
      );
      previous = layer;
    }
  }

  /** The malicious could sign any number of ballots, so theirs count only where there are no others. */
  private settleBeacons(): void {
    const { params, index, beaconBallots } = this.chain;
    const isHonest = (id: string): boolean => !index.isMalicious(index.ballot(id)?.smesher ?? '');
    for (const epoch of new Set(this.reading.ballots.keys().map((layer) => epochOf(params, layer)))) {
      const named = beaconBallots.verdict(epoch, isHonest) ?? beaconBallots.verdict(epoch);
      if (named === undefined || this.chain.setBeacon(epoch, named)) continue;
      const supplied = index.beacon(epoch);
      if (supplied !== named) {
        this.warnings.add(
          `line 1 gives epoch ${epoch} the beacon ${supplied}, but most of its ballots use ${named}`,
        );
      }
    }
  }

  private decideLayer(layer: number, certified: readonly BlockId[]): void {
    const { mesh } = this.chain;
    for (const filed of this.reading.ballots.get(layer)) {
      const decoded = judgedAt(filed, () => mesh.tortoise.decodeBallot(filed.value));
      if (decoded) mesh.tortoise.storeBallot(decoded);
      else
        this.warnings.add(
          `line ${filed.line}: the ballot is not counted: its votes lie before tortoise's window`,
        );
    }
    for (const { value } of this.reading.blocks.get(layer)) this.chain.offerBlock(value);
    if (certified.length === 1) mesh.setHareResult(layer, certified[0] === ZERO_ID_20 ? null : certified[0]);
    if (certified.length > 1) {
      this.warnings.add(`layer ${layer} has certificates for different blocks, so ballots decide it`);
    }
    mesh.advance(layer);
  }

  private certifiedBlocks(layer: number): BlockId[] {
    const ids = new Set(
      this.reading.certificates.get(layer).flatMap((filed) => this.confirmedBlock(layer, filed)),
    );
    this.chain.checked.certificates += ids.size;
    return [...ids];
  }

  private confirmedBlock(layer: number, filed: Filed<Certificate>): BlockId[] {
    const { params, oracle } = this.chain;
    const outcome = judgedAt(filed, () => confirmCertificate(params, oracle, filed.value));
    if (!outcome.confirmed) {
      this.warnings.add(
        `line ${filed.line}: the certificate of layer ${layer} counts as missing: ${outcome.reason}`,
      );
      return [];
    }
    return [filed.value.blockId];
  }

  /** A ballot's votes are not dependencies, until they decide a layer. */
  private checkDecidedBlockIsHeld(): void {
    const { mesh } = this.chain;
    for (const { layer, blocks } of mesh.tortoise.updates()) {
      const absent = blocks.find((block) => block.valid && !block.held);
      if (!absent) continue;
      const voter = this.votedLayers
        .flatMap((later) => this.reading.ballots.get(later))
        .find(({ value }) => value.votes.support.some((vote) => vote.id === absent.id));
      const error = new MissingError('block', absent.id, `ballots decide layer ${layer}, and its block`);
      const rivals = this.reading.blocks.get(layer).map(({ line }) => `line ${line}`);
      const hint = rivals.length > 0 ? `; the block on ${rivals[0]} may be an altered copy` : '';
      throw voter ? refusalAt(voter, error, hint) : error;
    }
  }

  /** The VM judged those that blocks list. The others change nothing, but a bad one is still a bad object. */
  private checkUnlistedTransactions(): void {
    const { mesh } = this.chain;
    const unchecked: number[] = [];
    for (const [id, line] of this.reading.unlistedTxs) {
      try {
        mesh.vm.verifySignature(mesh.transactions([id])[0]);
      } catch (error) {
        const isUnspawned = error instanceof MeshlightError && error.code === 'tx.not-spawned';
        if (!isUnspawned) throw refusalAt({ line, type: 'tx' }, error);
        unchecked.push(line);
      }
    }
    this.sumUp(
      unchecked,
      'no block lists the transaction, and it is unchecked since its account is not spawned',
    );
  }

  private noteWhatIsLeftOut(): void {
    const { mesh } = this.chain;
    const unchosen = this.namedLayers
      .filter((layer) => layer <= mesh.executedLayer)
      .flatMap((layer) =>
        this.reading.blocks.get(layer).filter(({ value }) => value.id !== mesh.layer(layer)?.block?.id),
      );
    this.sumUp(
      unchosen.map(({ line }) => line),
      'the block was not chosen for its layer, and has no effect',
    );
    const [first, last] = [mesh.executedLayer + 1, this.namedLayers.at(-1) ?? 0];
    if (first > last) return;
    const layers = first === last ? `layer ${first} is` : `layers ${first} to ${last} are`;
    this.warnings.lead(
      `${layers} left out: neither a certificate nor enough later ballots decide layer ${first}`,
    );
  }

  private sumUp(lines: readonly number[], problem: string): void {
    const others = lines.length > 1 ? ` and ${lines.length - 1} more` : '';
    if (lines.length > 0) this.warnings.lead(`line ${lines[0]}${others}: ${problem}`);
  }
}
