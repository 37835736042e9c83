import { sha256 } from '@noble/hashes/sha2.js';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createPoetHasher } from '../../../src/kernels/poet/index.ts';
import { fromHex, MAX_U64, toHex, uintLE, utf8 } from '../../../src/protocol/codec/bytes.ts';
import { decode, encode } from '../../../src/protocol/codec/scale.ts';
import { hashId32 } from '../../../src/protocol/crypto/hash.ts';
import { hashWorkNode } from '../../../src/protocol/poet/hashing.ts';
import {
  isMember,
  membershipPath,
  membershipRoot,
  poetProofMessageCodec,
  poetRefOf,
  PoetWork,
  provePoet,
  referencePoetHasher,
  verifyPoetProof,
} from '../../../src/protocol/poet/index.ts';
import { loadChain } from '../../support/chains.ts';
import { hasVectors, vector } from '../../support/data.ts';

const hasher = createPoetHasher();
/** Hashes a leaf once instead of 400 times: a cheat to a real verifier, and a quick way to try many tree shapes. */
const lazyHasher = { rehash: (digests) => digests };
const statement = '5a'.repeat(32);
const refusal = (code) => expect.objectContaining({ name: 'InvalidError', code });

describe('verifying a PoET proof', () => {
  const bytes = loadChain().objects.find(({ type }) => type === 'poet').data;
  const message = decode(poetProofMessageCodec, bytes);
  const { proof } = message;
  const flipped = (list, at) => list.map((node, i) => (i === at ? node.map((byte) => byte ^ 1) : node));

  it("accepts Go's, with either hasher", () => {
    const summary = { statement: message.statement, leafCount: proof.leafCount };
    expect([verifyPoetProof(message), verifyPoetProof(message, hasher)]).toEqual([summary, summary]);
  });

  it('neither checks nor hashes the envelope', () => {
    const renamed = {
      ...message,
      roundId: 'other',
      serviceId: new Uint8Array(),
      signature: new Uint8Array(64).fill(9),
    };
    expect(verifyPoetProof(renamed, hasher).leafCount).toBe(proof.leafCount);
    expect(poetRefOf(renamed)).toBe(poetRefOf(message));
  });

  it.each([
    ['no leaves', { leafCount: 0n }, 'poet.leaf-count'],
    ['too few leaves to open', { leafCount: 149n }, 'poet.leaf-count'],
    ['the fewest leaves possible', { leafCount: 150n }, 'poet.root'],
    ['one more leaf than it has', { leafCount: proof.leafCount + 1n }, 'poet.root'],
    ['the most leaves possible', { leafCount: MAX_U64 }, 'poet.root'],
    ['a leaf left out', { leaves: proof.leaves.slice(1) }, 'poet.openings'],
    ['a changed leaf', { leaves: flipped(proof.leaves, 70) }, 'poet.root'],
    ['a changed node', { nodes: flipped(proof.nodes, 700) }, 'poet.root'],
    ['no nodes', { nodes: [] }, 'poet.root'],
    ['a node left out', { nodes: proof.nodes.slice(0, -1) }, 'poet.root'],
    ['as many nodes as fit', { nodes: Array(5400).fill(proof.root) }, 'poet.root'],
    ['its first leaf as the root', { root: proof.leaves[0], nodes: [] }, 'poet.root'],
    ['an empty root', { root: new Uint8Array() }, 'poet.root'],
  ])('refuses one with %s', (_, change, code) => {
    expect(() => verifyPoetProof({ ...message, proof: { ...proof, ...change } }, hasher)).toThrow(
      refusal(code),
    );
  });

  it('refuses work done on another statement', () => {
    expect(() => verifyPoetProof({ proof, statement }, hasher)).toThrow(refusal('poet.root'));
  });

  it('refuses a sound tree whose leaves skipped the work', () => {
    const cheat = { statement, proof: provePoet(fromHex(statement), 200, lazyHasher) };
    expect(() => verifyPoetProof(cheat, hasher)).toThrow(refusal('poet.leaf'));
  });

  it('has no room on the wire for more than 5400 nodes', () => {
    const swollen = { ...message, proof: { ...proof, nodes: Array(5401).fill(proof.root) } };
    expect(() => encode(poetProofMessageCodec, swollen)).toThrow(refusal('encoding'));
  });
});

describe('proving', () => {
  it('does work that the reference hasher accepts', () => {
    const proof = provePoet(fromHex(statement), 333, hasher);
    expect(verifyPoetProof({ proof, statement })).toEqual({ statement, leafCount: 333n });
  });

  it.each([150, 255, 256, 257, 1024, 1025])('proves a tree of %i leaves', (count) => {
    const proof = provePoet(fromHex(statement), count, lazyHasher);
    expect(verifyPoetProof({ proof, statement }, lazyHasher).leafCount).toBe(BigInt(count));
  });

  it('gives the same proofs however it is sliced and however little it keeps', () => {
    const slices = fc.array(fc.nat(500), { minLength: 1, maxLength: 3 });
    const property = fc.property(slices, fc.integer({ min: 1, max: 300 }), (slices, keptWidth) => {
      const work = new PoetWork(fromHex(statement), lazyHasher, keptWidth);
      work.extend(150);
      for (const slice of slices) {
        work.extend(slice);
        const whole = provePoet(fromHex(statement), work.leafCount, lazyHasher);
        expect(poetRefOf({ proof: work.prove() })).toBe(poetRefOf({ proof: whole }));
      }
    });
    fc.assert(property, { numRuns: 20 });
  });

  it('will not prove fewer leaves than a proof opens', () => {
    expect(() => provePoet(fromHex(statement), 149, lazyHasher)).toThrow('150 leaves');
  });

  it.skipIf(!hasVectors)("hashes leaves and nodes as poet's own tests expect", () => {
    const { challenge, label, node } = vector('spacemesh/poet/hashes.json');
    expect(toHex(hashWorkNode(utf8(challenge), utf8(node.left), utf8(node.right)))).toBe(node.hash);
    for (const each of [hasher, referencePoetHasher]) {
      expect(toHex(each.rehash(sha256(utf8(challenge + label.data)), 399))).toBe(label.hash);
    }
  });
});

describe('membership', () => {
  const membersOf = (count) => Array.from({ length: count }, (_, i) => hashId32(uintLE(i, 4)));

  it('pairs a node that has no sibling with zeros, at every level', () => {
    const parent = (left, right = '00'.repeat(32)) => hashId32(fromHex(`01${left}${right}`));
    const [a, b, c, d, e] = membersOf(5);
    expect(membershipRoot([a])).toBe(a);
    expect(membershipRoot([a, b, c, d, e])).toBe(
      parent(parent(parent(a, b), parent(c, d)), parent(parent(e))),
    );
  });

  it('gives each member a path that fits no other member', () => {
    fc.assert(
      fc.property(fc.integer({ min: 2, max: 40 }), fc.nat(), (count, pick) => {
        const members = membersOf(count);
        const [root, path] = [membershipRoot(members), membershipPath(members, pick % count)];
        expect(members.filter((member) => isMember(member, path, root))).toEqual([members[pick % count]]);
        expect(isMember(members[pick % count], { ...path, leafIndex: path.leafIndex ^ 1n }, root)).toBe(
          false,
        );
      }),
    );
  });

  it('ignores bits of the index above the path, as Go does', () => {
    const members = membersOf(4);
    const path = { ...membershipPath(members, 2), leafIndex: 2n + 2n ** 40n };
    expect(isMember(members[2], path, membershipRoot(members))).toBe(true);
  });

  it('has no path for a stranger', () => {
    expect(() => membershipPath(membersOf(3), -1)).toThrow('no member');
  });
});
