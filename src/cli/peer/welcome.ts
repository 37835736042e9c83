/** What the host of a peer reads once it is serving. */
import { renderUnicodeCompact } from 'uqr';
import type { PeerSummary } from '../../platform/headless/index.ts';
import { printable } from '../support.ts';

/** A larger code is over 110 columns wide. */
const MAX_QR_CHARS = 1000;
const WHITE_ON_BLACK = '\x1b[97;40m';
const PLAIN = '\x1b[0m';

const HEADLINES = {
  founded: 'Founded the network',
  resumed: 'Resumed the network',
  joined: 'Joined the network',
};

function qrCodeOf(link: string): string {
  const lines = renderUnicodeCompact(link, { ecc: 'L', border: 2 }).split('\n');
  // The code is drawn in light blocks, which a light terminal would invert.
  return lines.map((line) => (process.stdout.isTTY ? WHITE_ON_BLACK + line + PLAIN : line)).join('\n');
}

function rowsOf(summary: PeerSummary): (readonly [string, string | null])[] {
  const { files, selfMadeCertificate: certificate } = summary;
  const waitSeconds = Math.ceil((Date.parse(summary.firstBlockTime) - Date.now()) / 1000);
  return [
    ['App', summary.url],
    ['Fingerprint', summary.fingerprint],
    ['First block', waitSeconds > 0 ? `in ${waitSeconds} s at the earliest` : null],
    ['Certificate', certificate && `self-made, so browsers will warn; its SHA-256 is ${certificate}`],
    ['Account', `${summary.account}; its recovery phrase is in ${files.keys}`],
    ['Smesher', summary.smesher],
    ['Network file', files.networkFile],
    ['Go config', files.goConfig],
    ['Join link', summary.joinLink ?? 'none, as the network is too large for one; share the network file'],
  ];
}

export function printWelcome(summary: PeerSummary, { qr }: { readonly qr: boolean }): void {
  const { joinLink, origin, name } = summary;
  const rows = rowsOf(summary).flatMap(([label, text]) =>
    text ? `  ${label.padEnd(13)} ${printable(text)}` : [],
  );
  const code = qr && joinLink && joinLink.length <= MAX_QR_CHARS ? [qrCodeOf(joinLink), ''] : [];
  console.log(
    [...code, `${HEADLINES[origin]} ${printable(name)}. Ctrl-C stops the peer.`, '', ...rows, ''].join('\n'),
  );
}
