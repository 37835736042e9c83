import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createCurve } from '../../../src/kernels/curve/index.ts';
import { formatAddress, parseAddress } from '../../../src/protocol/codec/address.ts';
import { formatSmh } from '../../../src/protocol/codec/amount.ts';
import { fromHex, toHex } from '../../../src/protocol/codec/bytes.ts';
import { createSigner } from '../../../src/protocol/crypto/signing.ts';
import {
  decodeBody,
  layerSubsidy,
  principalOf,
  signTx,
  TEMPLATES,
  txIdOf,
  walletAddress,
} from '../../../src/protocol/vm/index.ts';
import { accumulatedSubsidy } from '../../../src/protocol/vm/subsidy.ts';
import { encodeBody, parseTx } from '../../../src/protocol/vm/transaction.ts';
import { hasVectors, readText, vector, VECTORS } from '../../support/data.ts';
import { createVm, STRANGER, wallets } from './support.ts';

const hrpOf = (text) => text.slice(0, text.indexOf('1'));
const addressOf = (text) => parseAddress(text, hrpOf(text));

/** What a Ledger shows, as label to text, with its pages joined. */
function ledgerScreens(lines) {
  const fields = {};
  for (const line of lines) {
    const [, label, text] = /^\d+ \| (.*?)(?: \[\d+\/\d+\])? : (.*)$/.exec(line);
    fields[label] = (fields[label] ?? '') + text.replace(/^(SMH|SMIDGE) /, '').replace(/\.0$/, '');
  }
  return fields;
}

function screensOf({ principal, nonce, gasPrice, call }, hrp) {
  const shown = (address) => formatAddress(address, hrp);
  const common = { Principal: shown(principal), Nonce: `${nonce}`, 'Gas price': `${gasPrice}` };
  if (call.method !== 'spawn') {
    const vault = call.method === 'drain' ? { Vault: shown(call.vault) } : {};
    return { ...common, ...vault, Destination: shown(call.destination), Amount: formatSmh(call.amount) };
  }
  const { spec } = call;
  common.Template = shown(TEMPLATES[spec.template]);
  if (spec.template === 'wallet') return common;
  if (spec.template === 'vault') {
    const amounts = {
      TotalAmount: formatSmh(spec.total),
      InitialUnlockAmount: formatSmh(spec.initialUnlock),
    };
    return {
      ...common,
      ...amounts,
      Owner: shown(spec.owner),
      VestingStart: `${spec.startLayer}`,
      VestingEnd: `${spec.endLayer}`,
    };
  }
  const keys = Object.fromEntries(spec.publicKeys.map((key, i) => [`Pubkey ${i}`, key]));
  return { ...common, ...keys, Participants: `${spec.publicKeys.length}`, Validators: `${spec.required}` };
}

describe.skipIf(!hasVectors)('public vectors', () => {
  it("reads and rewrites the Ledger app's transactions of every template and method", () => {
    const cases = vector('spacemesh/ledger-spacemesh/testcases.json');
    expect(cases).toHaveLength(138);
    for (const { name, blob, mainnet, output_expert: screens } of cases) {
      const unsigned = fromHex(blob).slice(20);
      const body = decodeBody(unsigned);
      expect(ledgerScreens(screens), name).toMatchObject(screensOf(body, mainnet ? 'sm' : 'stest'));
      expect(encodeBody(body), name).toEqual(unsigned);
      if (name.endsWith('self_spawn')) expect(principalOf(body.call.spec), name).toBe(body.principal);
    }
  });

  it("signs spends to go-spacemesh's ids", () => {
    const { genesisId, destination, amount, gasPrice, txs } = vector(
      'spacemesh/go-spacemesh/signed-spends.json',
    );
    for (const { seed, nonce, id, raw } of txs) {
      const signer = createSigner(createCurve(), genesisId, fromHex(seed));
      const from = { template: 'wallet', publicKey: signer.id };
      const call = { method: 'spend', destination, amount: BigInt(amount) };
      expect(signTx({ from, nonce: BigInt(nonce), gasPrice: BigInt(gasPrice), call }, [signer])).toEqual({
        id,
        raw: fromHex(raw),
      });
    }
  });

  it("writes the wallet's golden payloads and arguments", () => {
    const golden = (name) => {
      const stream = readText(join(VECTORS, `spacemesh/go-spacemesh/wallet-golden/${name}.json`));
      return JSON.parse(`[${stream.replace(/}\s*{/g, '},{')}]`);
    };
    const spawn = (publicKey) => ({ method: 'spawn', spec: { template: 'wallet', publicKey } });
    const hexOf = (call, nonce = 0, gasPrice = 0) =>
      toHex(encodeBody({ principal: STRANGER, nonce: BigInt(nonce), gasPrice: BigInt(gasPrice), call }));
    for (const { Object: args, Hex } of golden('SpawnArguments'))
      expect(hexOf(spawn(args.PublicKey.slice(2))).slice(2 * 52)).toBe(Hex);
    for (const { Object: args, Hex } of golden('SpendArguments')) {
      const call = {
        method: 'spend',
        destination: toHex(Uint8Array.from(args.Destination)),
        amount: BigInt(args.Amount),
      };
      expect(hexOf(call).slice(2 * 28)).toBe(Hex);
    }
    for (const { Object: payload, Hex } of [...golden('SpawnPayload'), ...golden('SpendPayload')]) {
      expect(hexOf(spawn('00'.repeat(32)), payload.Nonce, payload.GasPrice).slice(2 * 50, -2 * 32)).toBe(Hex);
    }
  });

  it("derives go-spacemesh's vesting and vault addresses", () => {
    const { vesting, vault } = vector('spacemesh/go-spacemesh/vesting-vault-address.json');
    const owner = principalOf({ template: 'vesting', ...vesting });
    const spec = {
      template: 'vault',
      owner,
      total: BigInt(vault.total),
      initialUnlock: BigInt(vault.initial),
      startLayer: vault.start,
      endLayer: vault.end,
    };
    expect([owner, principalOf(spec)]).toEqual([vesting.address, vault.address].map(addressOf));
  });

  it("derives Zondax's addresses for all four templates", () => {
    const { wallet, multisig, vesting, vault } = vector('real/zondax-addresses.json');
    for (const { publicKey, address } of wallet) expect(walletAddress(publicKey)).toBe(addressOf(address));
    for (const [template, rows] of Object.entries({ multisig, vesting })) {
      for (const row of rows) expect(principalOf({ template, ...row })).toBe(addressOf(row.address));
    }
    for (const row of vault) {
      const amounts = { total: BigInt(row.totalAmount), initialUnlock: BigInt(row.initialUnlockAmount) };
      const spec = {
        template: 'vault',
        owner: addressOf(row.owner),
        ...amounts,
        startLayer: row.vestingStart,
        endLayer: row.vestingEnd,
      };
      expect(principalOf(spec)).toBe(addressOf(row.address));
    }
  });

  it('parses mainnet spends to their ids and gas', () => {
    for (const tx of vector('real/mainnet-txs.json')) {
      expect(txIdOf(fromHex(tx.raw))).toBe(tx.id);
      expect(parseTx(fromHex(tx.raw), () => wallets[0].spec).header).toMatchObject({
        principal: addressOf(tx.principal),
        nonce: BigInt(tx.nonce),
        gasPrice: BigInt(tx.gasPrice),
        maxGas: BigInt(tx.maxGas),
        call: {
          method: 'spend',
          amount: BigInt(tx.amount),
          destination: addressOf(tx.computedHere.destination),
        },
      });
    }
  });

  it('starts mainnet with the 150 million SMH that its vaults hold', () => {
    const { accounts } = vector('spacemesh/go-spacemesh/mainnet-genesis.json');
    const vm = createVm(
      Object.entries(accounts).map(([text, balance]) => [{ address: addressOf(text) }, BigInt(balance)]),
    );
    expect(
      Object.fromEntries(
        vm.accounts().map(({ address, balance }) => [formatAddress(address, 'sm'), `${balance}`]),
      ),
    ).toEqual(accounts);
    expect(formatSmh(vm.accounts().reduce((sum, { balance }) => sum + balance, 0n))).toBe('150000000');
  });

  it('issues the subsidy to the smidge', () => {
    const { rows, accumulatedAt1051200 } = vector('spacemesh/economics/subsidy.json');
    expect(
      rows.map(({ n }) => ({ n, layer: `${layerSubsidy(n)}`, accumulated: `${accumulatedSubsidy(n)}` })),
    ).toEqual(rows);
    expect(`${accumulatedSubsidy(1_051_200)}`).toBe(accumulatedAt1051200);
  });

  it('follows the ten-year table', () => {
    const rows = readText(join(VECTORS, 'spacemesh/economics/tenyears.txt'))
      .split('\n')
      .filter((line) => /^\|\s+\d/.test(line))
      .map((line) => line.replace(/[ ,]/g, '').split('|'))
      .filter((cells) => cells[1] >= 8064);
    expect(rows.length).toBeGreaterThan(250);
    for (const cells of rows)
      expect(accumulatedSubsidy(cells[1] - 8064) / 10n ** 9n, cells[1]).toBe(BigInt(cells[10]));
  });
});
