/** Signs for the blocks that this node built, and gathers the committee's signatures into certificates. */
import { layerAt } from '../../protocol/calendar.ts';
import { decode, encode } from '../../protocol/codec/scale.ts';
import {
  CERTIFY_ROUND,
  CERTIFY_TOPIC,
  checkCertifySignature,
  signCertifyMessage,
} from '../../protocol/consensus/certificates/certificate.ts';
import { CertificateCollector } from '../../protocol/consensus/certificates/collector.ts';
import type { CommitteeOracle } from '../../protocol/consensus/committee/oracle.ts';
import { type Certificate, certifyMessageCodec } from '../../protocol/consensus/wire.ts';
import type { Signer, Verifier } from '../../protocol/crypto/signing.ts';
import { MeshlightError } from '../../protocol/errors.ts';
import type { BlockId } from '../../protocol/ids.ts';
import type { NetworkParams } from '../../protocol/params.ts';
import type { Cancel, Clock, Gossip, SigningJournal } from '../ports.ts';
import { publishOnce } from './publish-once.ts';

export interface CertifierServiceOptions {
  readonly params: NetworkParams;
  readonly verifier: Verifier;
  readonly oracle: CommitteeOracle;
  readonly clock: Clock;
  readonly gossip: Gossip;
  readonly journal: SigningJournal;
  /** With none, the node only listens. */
  readonly signers: readonly Signer[];
  /** Once for each block passed to `certify`, perhaps before that call returns. */
  onCertificate(layer: number, certificate: Certificate): void | Promise<void>;
}

export class CertifierService {
  private readonly collectors = new Map<number, CertificateCollector>();
  private readonly unsubscribe: Cancel;
  private stopped = false;

  constructor(private readonly options: CertifierServiceOptions) {
    this.unsubscribe = options.gossip.subscribe(CERTIFY_TOPIC, (data) => this.receive(data));
  }

  /** The zero id stands for an empty layer. */
  async certify(layer: number, blockId: BlockId): Promise<void> {
    if (this.stopped) return;
    const { params, oracle, signers } = this.options;
    const certificate = this.collectorOf(layer).expect(blockId);
    for (const signer of this.isTimely(layer) ? signers : []) {
      const eligibility = oracle.seatsOf(signer, layer, CERTIFY_ROUND, params.certificateCommittee);
      if (!eligibility || this.stopped) continue;
      await publishOnce(this.options, CERTIFY_TOPIC, `certify/${signer.id}/${layer}`, () =>
        encode(certifyMessageCodec, signCertifyMessage(signer, layer, blockId, eligibility)),
      );
    }
    if (certificate) await this.options.onCertificate(layer, certificate);
  }

  stop(): void {
    if (!this.stopped) this.unsubscribe();
    this.stopped = true;
    this.collectors.clear();
  }

  private async receive(data: Uint8Array): Promise<void> {
    const { params, verifier, oracle } = this.options;
    const message = decode(certifyMessageCodec, data);
    const { layer, smesher } = message;
    if (!this.isTimely(layer))
      throw new MeshlightError('certify.layer', `layer ${layer} is not being certified now`);
    const collector = this.collectorOf(layer);
    if (!collector.isNews(message))
      throw new MeshlightError('certify.repeat', `${smesher} was already heard`);
    checkCertifySignature(verifier, message);
    oracle.checkClaim(message, CERTIFY_ROUND, params.certificateCommittee);

    const certificate = collector.add(message);
    if (certificate) await this.options.onCertificate(layer, certificate);
  }

  /** How many layers ago the layer was the current one. */
  private ageOf(layer: number): number {
    return layerAt(this.options.params, this.options.clock.now()) - layer;
  }

  private isTimely(layer: number): boolean {
    const { zdist } = this.options.params.tortoise;
    const age = this.ageOf(layer);
    return age >= -zdist && age <= zdist + 1;
  }

  /** Making a collector is also when the old ones go. They outlast the messages, for a block that is built late. */
  private collectorOf(layer: number): CertificateCollector {
    const { tortoise, certificateCommittee } = this.options.params;
    let collector = this.collectors.get(layer);
    if (!collector) {
      for (const old of this.collectors.keys())
        if (this.ageOf(old) > 2 * tortoise.zdist + 1) this.collectors.delete(old);
      this.collectors.set(layer, (collector = new CertificateCollector(certificateCommittee)));
    }
    return collector;
  }
}
