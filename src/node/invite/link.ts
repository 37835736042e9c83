/**
 * The join link: `<app>#/join/<code>`. The code is a version byte and the zlib form of a network file, in
 * base64url. It follows the `#`, so the app's web server never sees it.
 */
import { base64urlnopad } from '@scure/base';
import { deflate, Inflate } from 'pako';
import { concatBytes, utf8 } from '../../protocol/codec/bytes.ts';
import { demand } from '../../protocol/errors.ts';

const CODE_VERSION = 1;
const ROUTE = '#/join/';
const MAX_CODE_CHARS = 16 * 1024;
const MAX_CONTENT_BYTES = 256 * 1024;
/** Room for the line breaks and quoting that mail adds. */
const MAX_PASTED_CHARS = 4 * MAX_CODE_CHARS;

/** Text that most files share, which halves a link. Links of version 1 depend on every byte of it. */
const DICTIONARY = utf8(
  '{"urls":["stun:turn:"],"username":"credential":"/dns4//tls/ws/udp//webrtc-direct/certhash/uEi"https://' +
    '"tortoise":{"tortoise-hdist":"tortoise-zdist":"tortoise-window-size":"committee":"post-pow-difficulty":' +
    '{"format":"meshlight-network","version":1,"name":"meshlight-","config":{"preset":"fastnet","main":{' +
    '"layer-duration":"12s","layer-average-size":20,"layers-per-epoch":5,"tick-size":128,' +
    '"miner-good-atxs-percent":1},"genesis":{"genesis-time":"20:00Z","genesis-extra-data":"meshlight-",' +
    '"accounts":{"stest1qqqqqq":"1000000000000000"}},"hare3":{"iterations-limit":3,"round-duration":"1s"},' +
    '"beacon":{"beacon-rounds-number":3,"beacon-grace-period-duration":"3s","beacon-proposal-duration":"5s",' +
    '"beacon-first-voting-round-duration":"6s","beacon-voting-round-duration":"3s",' +
    '"beacon-weak-coin-round-duration":"3s"},"poet":{"phase-shift":"50s","cycle-gap":"45s","grace-period":"5s"},' +
    '"post":{"post-min-numunits":1,"post-max-numunits":256,"post-labels-per-unit":1024,"post-k1":16,' +
    '"post-k2":12},"smeshing":{"smeshing-opts":{"smeshing-opts-scrypt":{"n":8192}}}},"beacons":{"2":"' +
    '"},"peers":["/ip4/127.0.0.1/tcp/7580/ws/p2p/12D3KooW"],"poets":["http://127.0.0.1:7580/poet"],' +
    '"iceServers":[],"faucet":"http://127.0.0.1:7580/faucet"}',
);

export function packLink(appUrl: string, fileText: string): string {
  const content = utf8(fileText);
  const packed = deflate(content, { level: 9, dictionary: DICTIONARY });
  const code = base64urlnopad.encode(concatBytes(Uint8Array.of(CODE_VERSION), packed));
  demand(
    content.length <= MAX_CONTENT_BYTES && code.length <= MAX_CODE_CHARS,
    'invite.link-size',
    'this network is too large for a link; share its network file',
  );
  return appUrl.split('#')[0] + ROUTE + code;
}

/** Takes a whole link, its fragment or the bare code, as mail and chat programs leave them. */
export function unpackLink(pasted: string): Uint8Array {
  demand(pasted.length <= MAX_PASTED_CHARS, 'invite.link-size', 'the text is too long to be a join link');
  const joined = pasted.replace(/[\s\p{Cf}>]/gu, '');
  const code = /(?:#|%23)\/join\/([\w-]*)/i.exec(joined)?.[1] ?? /^([\w-]{16,})=*$/.exec(joined)?.[1];
  demand(
    code !== undefined,
    'invite.unreadable',
    `this is neither a network file nor a link with "${ROUTE}"`,
  );
  demand(code.length <= MAX_CODE_CHARS, 'invite.link-size', 'the text is too long to be a join link');

  // Padding with zeros decodes a code of any length, and zlib ignores what follows its own end.
  const bytes = base64urlnopad.decode(code.padEnd(4 * Math.ceil(code.length / 4), 'A'));
  demand(
    !(bytes[0] > CODE_VERSION),
    'invite.version',
    'the link is damaged at its start, or comes from a newer Meshlight; copy it again, or update',
  );
  return inflateContent(bytes.subarray(1));
}

function inflateContent(packed: Uint8Array): Uint8Array {
  const inflater = new Inflate({ dictionary: DICTIONARY });
  const pieces: Uint8Array[] = [];
  let size = 0;
  inflater.onData = (piece) => {
    size += piece.length;
    demand(size <= MAX_CONTENT_BYTES, 'invite.link-size', 'the link unpacks to more than any network file');
    pieces.push(piece);
  };
  const isWhole = packed.length > 0 && inflater.push(packed, true) && inflater.ended && !inflater.err;
  demand(isWhole, 'invite.link-damaged', 'the link is cut short or damaged; copy the whole of it');
  return concatBytes(...pieces);
}
