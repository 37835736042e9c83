import { describe, expect, it } from 'vitest';
import { createInvite } from '../../../src/node/invite/index.ts';
import { outlineOf } from '../../../src/platform/browser/network/outline.ts';

const ID = '/p2p/12D3KooWD3eckifWpRn9wQpMG9R9hX3sD158z7EqHWmweQAJU5SA';
const config = { preset: 'fastnet', genesis: { 'genesis-time': '2026-01-01T00:00:00Z' } };

describe("a network's outline", () => {
  it('names every host in the file, and those that an HTTPS page cannot use', () => {
    const invite = createInvite({
      config,
      peers: [
        `/ip4/127.0.0.1/tcp/1/ws${ID}`,
        `/dns4/127.0.0.1.example/tcp/2/ws${ID}`,
        `/ip6/2001:db8::1/tcp/3/tls/ws${ID}`,
        `/ip4/192.0.2.1/udp/4/webrtc-direct/certhash/uEiAA${ID}`,
      ],
      poets: ['https://poet.example/poet', 'http://localhost:5/poet'],
      faucet: 'http://faucet.example:6/faucet',
      iceServers: [
        { urls: ['stun:ice.example', 'turn:ice.example:7?transport=tcp'], username: 'a', credential: 'b' },
      ],
    });
    expect(outlineOf(invite).contacts.map(Object.values)).toEqual([
      ['peer', '127.0.0.1:1', false],
      ['peer', '127.0.0.1.example:2', true],
      ['peer', '[2001:db8::1]:3', false],
      ['peer', '192.0.2.1:4', false],
      ['poet', 'poet.example', false],
      ['poet', 'localhost:5', false],
      ['faucet', 'faucet.example:6', true],
      ['ice', 'ice.example', false],
      ['ice', 'ice.example:7', false],
    ]);
  });
});
