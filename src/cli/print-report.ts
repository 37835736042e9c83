import { type ChainReport, formatSmh } from '../node/index.ts';
import { printable, printJson } from './support.ts';

const RICHEST_SHOWN = 5;

export function printReport(report: ChainReport, { json }: { readonly json?: boolean }): void {
  for (const warning of report.warnings) console.error(`warning: ${printable(warning)}`);
  if (json) printJson(report);
  else console.log([headline(report), '', ...facts(report), ...richest(report)].join('\n'));
}

function headline({ layers, trust }: ChainReport): string {
  if (trust.asOfLayer === null) return 'Every object is valid, but no layer is decided yet.';
  const confirmed =
    trust.confirmedLayer === null
      ? 'Ballots confirm none yet'
      : `Ballots confirm them up to layer ${trust.confirmedLayer}`;
  const rest = trust.confirmedLayer === trust.asOfLayer ? '' : '; the rest could still be reverted';
  return `Layers ${layers[0].layer} to ${trust.asOfLayer} are ${trust.level} from genesis. ${confirmed}${rest}.`;
}

function facts({ network, genesisId, layers, malicious, checked, atxs }: ChainReport): string[] {
  const supplied = network.suppliedBeaconEpochs.map((epoch) => `epoch ${epoch}`).join(', ') || 'none';
  const smeshers = new Set(atxs.map((atx) => atx.smesher)).size;
  const rows = [
    ['Network', printable(network.label)],
    ['Fingerprint', network.fingerprint],
    ['Genesis id', genesisId],
    ['Trusted', "only the archive's line 1: compare the fingerprint with the operator's"],
    ['', `beacons that the operator supplied: ${supplied}`],
    ['Mesh hash', layers.at(-1)?.meshHash ?? 'none'],
    ['Smeshers', `${smeshers}, of which ${malicious.length} malicious`],
    [
      'Checked',
      `${checked.poetProofs} PoET proofs, ${checked.atxs} ATXs, ${checked.malfeasanceProofs} malfeasance proofs`,
    ],
    ['', `${checked.postProofs} PoST proofs, with k2pow and all ${checked.postLabels} labels`],
    ['', `${checked.ballots} ballots with ${checked.eligibilityProofs} eligibility proofs`],
    [
      '',
      `${checked.blocks} blocks, ${checked.certificates} certificates, ${checked.transactions} transactions`,
    ],
  ];
  return rows.map(([name, value]) => name.padEnd(13) + value);
}

function richest({ accounts, trust }: ChainReport): string[] {
  if (accounts.length === 0) return [];
  const shown = accounts
    .toSorted((a, b) => Number(BigInt(b.balance) - BigInt(a.balance)))
    .slice(0, RICHEST_SHOWN);
  const when = trust.asOfLayer === null ? 'at genesis' : `${trust.level} as of layer ${trust.asOfLayer}`;
  return [
    '',
    `The largest balances of ${accounts.length} accounts, ${when} (--json lists all):`,
    ...shown.map(({ address, balance }) => `  ${printable(address)}  ${formatSmh(BigInt(balance))} SMH`),
  ];
}
