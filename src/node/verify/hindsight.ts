/** The second pass over an archive: with every vote in hand, it decides and executes the layers in order. */
import { epochOf, lastGenesisLayer } from '../../protocol/calendar.ts';
import { confirmCertificate } from '../../protocol/consensus/certificates/certificate.ts';
import type { Certificate } from '../../protocol/consensus/wire.ts';
import { demand, InvalidError, MeshlightError, MissingError } from '../../protocol/errors.ts';
import { type BlockId, ZERO_ID_20 } from '../../protocol/ids.ts';
import type { Chain } from '../chain/chain.ts';
import type { Filed, Reading } from './reading.ts';
import { judgedAt, refusalAt } from './refusal.ts';

/** Every layer costs work and a row of the report, so a short file may not span a long silence. */
const MAX_SILENT_LAYERS = 20_000;

export class Hindsight {
  /** The newest layer that the archive says anything about. */
  readonly lastLayer: number;
  private readonly layersWithObjects: readonly number[];

  constructor(
    private readonly chain: Chain,
    private readonly reading: Reading,
    private readonly warn: (message: string) => void,
  ) {
    const { ballots, blocks, certificates } = reading;
    const layers = new Set([...ballots.keys(), ...blocks.keys(), ...certificates.keys()]);
    this.layersWithObjects = [...layers].sort((a, b) => a - b);
    this.lastLayer = this.layersWithObjects.at(-1) ?? lastGenesisLayer(chain.params);
  }

  async decide(afterLayer: (layer: number) => Promise<void>): Promise<void> {
    const { params, index, mesh } = this.chain;
    this.checkSilences();
    this.settleBeacons();
    for (const activation of index.activations()) mesh.tortoise.addAtx(activation);
    for (let layer = lastGenesisLayer(params) + 1; layer <= this.lastLayer; layer++) {
      this.decideLayer(layer);
      await afterLayer(layer);
    }
    this.checkDecidedBlockIsHeld();
    this.checkUnlistedTransactions();
    if (mesh.executedLayer < this.lastLayer) {
      const first = mesh.executedLayer + 1;
      const layers =
        first === this.lastLayer ? `layer ${first} is` : `layers ${first} to ${this.lastLayer} are`;
      this.warn(`${layers} left out: neither a certificate nor enough later ballots decide layer ${first}`);
    }
  }

  private checkSilences(): void {
    const { ballots, blocks, certificates } = this.reading;
    let previous = lastGenesisLayer(this.chain.params);
    for (const layer of this.layersWithObjects) {
      const place = ballots.get(layer)[0] ?? blocks.get(layer)[0] ?? certificates.get(layer)[0];
      const silence = layer - previous - 1;
      judgedAt(place, () =>
        demand(
          silence <= MAX_SILENT_LAYERS,
          'archive.silence',
          `it follows ${silence} layers without any object, where the limit is ${MAX_SILENT_LAYERS}`,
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
        this.warn(`line 1 gives epoch ${epoch} the beacon ${supplied}, but most of its ballots use ${named}`);
      }
    }
  }

  private decideLayer(layer: number): void {
    const { mesh } = this.chain;
    const { ballots, blocks, certificates } = this.reading;
    for (const filed of ballots.get(layer)) {
      const decoded = judgedAt(filed, () => mesh.tortoise.decodeBallot(filed.value));
      if (decoded) mesh.tortoise.storeBallot(decoded);
      else this.warn(`line ${filed.line}: the ballot is not counted: its votes lie before tortoise's window`);
    }
    for (const { value } of blocks.get(layer)) this.chain.offerBlock(value);

    const certified = new Set(certificates.get(layer).flatMap((filed) => this.confirmedBlock(layer, filed)));
    this.chain.checked.certificates += certified.size;
    const [blockId] = certified;
    if (certified.size === 1) mesh.setHareResult(layer, blockId === ZERO_ID_20 ? null : blockId);
    if (certified.size > 1)
      this.warn(`layer ${layer} has certificates for different blocks, so ballots decide it`);
    mesh.advance(layer);
  }

  private confirmedBlock(layer: number, filed: Filed<Certificate>): BlockId[] {
    const { params, oracle } = this.chain;
    const outcome = judgedAt(filed, () => confirmCertificate(params, oracle, filed.value));
    if (!outcome.confirmed) {
      this.warn(`line ${filed.line}: the certificate of layer ${layer} counts as missing: ${outcome.reason}`);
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
      const voter = this.layersWithObjects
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
    for (const [id, line] of this.reading.unlistedTxs) {
      try {
        mesh.vm.verifySignature(mesh.transactions([id])[0]);
      } catch (error) {
        if (error instanceof InvalidError || !(error instanceof MeshlightError)) {
          throw refusalAt({ line, type: 'tx' }, error);
        }
        this.warn(`line ${line}: no block lists the transaction, and it is unchecked: ${error.message}`);
      }
    }
  }
}
