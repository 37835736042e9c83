/** One participant of a sandbox: a whole node with its own chain, one identity that smeshes, and a wallet. */
import { fromHex } from '../../protocol/codec/bytes.ts';
import { createSigner, type Signer } from '../../protocol/crypto/signing.ts';
import type { MeshlightError } from '../../protocol/errors.ts';
import type { Address } from '../../protocol/ids.ts';
import { type Call, signTx, walletAddress } from '../../protocol/vm/index.ts';
import type { Network } from '../chain/chain.ts';
import type { Host } from '../host.ts';
import { ChainLog } from '../live/chain-log.ts';
import { LiveChain } from '../live/live-chain.ts';
import { LiveNode } from '../live/live-node.ts';
import type { MemoryNetwork } from '../memory/memory-network.ts';
import type { PoetClient } from '../poet/client.ts';
import type { LabelSource } from '../post/index.ts';
import { createSigningJournal } from '../signing-journal.ts';
import { SmesherRecord } from '../smesher/smesher-record.ts';
import { Smesher } from '../smesher/smesher.ts';
import type { TimelineStep } from '../smesher/steps.ts';
import type { Identity } from './genesis.ts';
import { folderName, KEYS } from './layout.ts';

/** What the members share. The host's clock is the sandbox's own. */
export interface Surroundings {
  readonly host: Host;
  readonly network: Network;
  readonly transport: MemoryNetwork;
  readonly poet: PoetClient;
  readonly signal: AbortSignal;
  breathe(): Promise<void>;
  onProblem(layer: number, problem: MeshlightError): void;
  onFailure(error: unknown): void;
}

export interface MemberOptions extends Identity {
  readonly labels: LabelSource;
  onStep(step: TimelineStep): void;
}

export class Member {
  readonly address: Address;

  private constructor(
    readonly signer: Signer,
    readonly node: LiveNode,
    readonly smesher: Smesher,
  ) {
    this.address = walletAddress(signer.id);
  }

  static async open(surroundings: Surroundings, number: number, options: MemberOptions): Promise<Member> {
    const { host, network, transport } = surroundings;
    const { params } = network;
    const { store, clock } = host;
    const signer = createSigner(host.curve, params.genesisId, fromHex(options.seed));
    const chain = new LiveChain(network, host, await ChainLog.load(store, KEYS.log(number)));
    await chain.replay(surroundings.breathe);
    const node = new LiveNode(chain, {
      clock,
      signers: [signer],
      gossip: transport.join(),
      share: (serve) => transport.share(serve),
      journal: createSigningJournal(store, KEYS.journal),
      random: () => new Uint32Array(host.randomBytes(4).slice().buffer)[0] / 2 ** 32,
      onProblem: surroundings.onProblem,
    });
    const smesher = new Smesher({
      ...surroundings,
      ...options,
      params,
      signer,
      clock,
      coinbase: walletAddress(signer.id),
      record: await SmesherRecord.load(store, KEYS.smesher(number)),
      view: chain.index,
      folder: await host.openFolder(folderName(number)),
      compute: host.compute,
      publish: ({ atx, poetProof }) => node.publishAtx(atx, poetProof),
    });
    return new Member(signer, node, smesher);
  }

  get chain(): LiveChain {
    return this.node.chain;
  }

  /** Spawns the wallet first, and does nothing while an earlier transaction is pending. */
  async pay(destination: Address, amount: bigint): Promise<void> {
    if (this.chain.pool.pendingOf(this.address).length > 0) return;
    const from = { template: 'wallet', publicKey: this.signer.id } as const;
    const { nonce, template } = this.chain.mesh.vm.account(this.address);
    const call: Call = template ? { method: 'spend', destination, amount } : { method: 'spawn', spec: from };
    await this.node.publishTransaction(signTx({ from, nonce, gasPrice: 1n, call }, [this.signer]).raw);
  }
}
