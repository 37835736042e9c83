/** Pays small gifts from an account of its own, at a bounded rate for each address, each client and all together. */
import type { NetworkNode } from '../../../node/network/index.ts';
import { Turns } from '../../../node/turns.ts';
import { formatAddress, parseAddress } from '../../../protocol/codec/address.ts';
import { isJsonObject } from '../../../protocol/codec/text.ts';
import type { Signer } from '../../../protocol/crypto/signing.ts';
import { demand, MeshlightError } from '../../../protocol/errors.ts';
import type { TxId } from '../../../protocol/ids.ts';
import type { NetworkParams } from '../../../protocol/params.ts';
import { type Call, signTx, walletAddress } from '../../../protocol/vm/index.ts';
import { checkAddress } from '../../../wallet/index.ts';
import { RateLimit } from './web/rate-limit.ts';
import { HttpRefusal, jsonReply, type Route } from './web/routes.ts';

/** 100 SMH. */
const GIFT_SMIDGE = 10n ** 11n;
const HOUR_SECONDS = 3600;
const GIFTS_AN_HOUR = { address: 1, client: 10, all: 200 };

const hourly = (count: number): RateLimit => new RateLimit(count / HOUR_SECONDS, count);

export class Faucet {
  readonly address: string;
  giftsSent = 0;
  private readonly byAddress = hourly(GIFTS_AN_HOUR.address);
  private readonly byClient = hourly(GIFTS_AN_HOUR.client);
  private readonly overall = hourly(GIFTS_AN_HOUR.all);
  /** Each transaction needs the nonce that the one before it leaves. */
  private readonly turns = new Turns();

  constructor(
    private readonly node: Pick<NetworkNode, 'account' | 'submitTransaction'>,
    private readonly params: NetworkParams,
    private readonly signer: Signer,
  ) {
    this.address = formatAddress(walletAddress(signer.id), params.hrp);
  }

  routes(): Route[] {
    const common = { path: /^\/faucet$/, name: 'faucet' };
    const amount = String(GIFT_SMIDGE);
    return [
      {
        ...common,
        answer: () => {
          const { template, projection } = this.node.account(this.address);
          return jsonReply({
            address: this.address,
            amount,
            balance: projection.balance,
            isReady: template !== null,
          });
        },
      },
      {
        ...common,
        method: 'POST',
        answer: async ({ client, json }) => {
          const body = await json();
          const text = isJsonObject(body) && body.address;
          demand(typeof text === 'string', 'faucet.address', 'send {"address": "..."}');
          const address = checkAddress(text, this.params.hrp);
          return jsonReply({
            transaction: await this.turns.take(() => this.give(address, client)),
            address,
            amount,
          });
        },
      },
    ];
  }

  /** Spawns the account once it has funds. Call it now and then: it does nothing when there is nothing to do. */
  prepare(): Promise<void> {
    return this.turns.take(async () => {
      const { template, projection } = this.node.account(this.address);
      if (template !== null || projection.nonce !== '0' || projection.balance === '0') return;
      await this.send({ method: 'spawn', spec: { template: 'wallet', publicKey: this.signer.id } });
    });
  }

  private async give(address: string, client: string): Promise<TxId> {
    const { template, projection } = this.node.account(this.address);
    const layerSeconds = this.params.layerMs / 1000;
    if (BigInt(projection.balance) <= GIFT_SMIDGE)
      throw new HttpRefusal(503, 'faucet.empty', `the faucet is empty; it pays from ${this.address}`);
    if (template === null)
      throw new HttpRefusal(
        503,
        'faucet.not-ready',
        "the faucet opens with the network's next block",
        layerSeconds,
      );
    const limits = [
      [this.byAddress, address, 'this address has just had its gift'],
      [this.byClient, client, 'you have had your share of gifts'],
      [this.overall, '', 'the faucet has given all that it may in an hour'],
    ] as const;
    for (const [limit, key, reason] of limits) {
      const waitSeconds = limit.waitSeconds(key);
      const message = `${reason}; try again in ${Math.ceil(waitSeconds / 60)} min`;
      if (waitSeconds > 0) throw new HttpRefusal(429, 'faucet.limit', message, waitSeconds);
    }
    const destination = parseAddress(address, this.params.hrp);
    const id = await this.send({ method: 'spend', destination, amount: GIFT_SMIDGE }).catch(
      (error: unknown) => {
        if (!(error instanceof MeshlightError)) throw error;
        throw new HttpRefusal(
          503,
          'faucet.not-ready',
          `the faucet cannot pay now: ${error.message}`,
          layerSeconds,
        );
      },
    );
    for (const [limit, key] of limits) limit.take(key);
    this.giftsSent++;
    return id;
  }

  private send(call: Call): Promise<TxId> {
    const nonce = BigInt(this.node.account(this.address).projection.nonce);
    const from = { template: 'wallet', publicKey: this.signer.id } as const;
    return this.node.submitTransaction(signTx({ from, nonce, gasPrice: 1n, call }, [this.signer]).raw);
  }
}
