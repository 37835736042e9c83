import { afterEach, describe, expect, it, vi } from 'vitest';
import { createK2powHasher, RandomX } from '../../../src/kernels/randomx/index.ts';
import { fromHex, toHex, utf8 } from '../../../src/protocol/codec/bytes.ts';

const LONG_TEXT = utf8('sed do eiusmod tempor incididunt ut labore et dolore magna aliqua');
const BLOCK_HEADER = fromHex(
  '0b0b98bea7e805e0010a2126d287a2a0cc833d312cb786385a7c2f9de69d25537f584a9bc9977b00000000666fd8753bf61a' +
    '8631f12984e3fd44f4014eca629276817b56f32e9b68bd82f416',
);

// The v1 vectors of src/tests/tests.cpp in github.com/tevador/RandomX.
const OFFICIAL = {
  'test key 000': [
    [utf8('This is a test'), '639183aae1bf4c9a35884cb46b09cad9175f04efd7684e7262a0ac1c2f0b4e3f'],
    [utf8('Lorem ipsum dolor sit amet'), '300a0adb47603dedb42228ccb2b211104f4da45af709cd7547cd049e9489c969'],
    [LONG_TEXT, 'c36d4ed4191e617309867ed66a443be4075014e2b061bcdaf9ce7b721d2b77a8'],
  ],
  'test key 001': [
    [LONG_TEXT, 'e9ff4503201c0c2cca26d285c93ae883f9b1d30c9eb240b820756f2d5a7905fc'],
    [BLOCK_HEADER, 'c56414121acda1713c2f2a819d8ae38aed7c80c35c2a769298d34f03833cd5f1'],
  ],
};

afterEach(() => vi.restoreAllMocks());

describe('RandomX', () => {
  it.each(Object.entries(OFFICIAL))(
    'gives the official hashes for "%s", in any order',
    async (key, cases) => {
      const randomX = await RandomX.create(utf8(key));
      for (const [input, hash] of [...cases, ...cases.toReversed()])
        expect(toHex(randomX.hash(input))).toBe(hash);
    },
  );

  it('takes a key of 60 bytes and an empty input', async () => {
    const randomX = await RandomX.create(utf8('k'.repeat(60)));
    // From the reference implementation.
    expect(toHex(randomX.hash(new Uint8Array()))).toBe(
      'ecc7036c54fcc85ab28f006c6b3a8132de88fc0269013156fa62e0aea1e4ba48',
    );
  });

  it('refuses a longer key', async () => {
    await expect(RandomX.create(new Uint8Array(61))).rejects.toMatchObject({ code: 'randomx.key' });
  });
});

describe('the k2pow hasher', () => {
  it('builds its cache on first use, once, and agrees with the reference along a chain of hashes', async () => {
    const create = vi.spyOn(RandomX, 'create');
    const hasher = createK2powHasher();
    expect(create).not.toHaveBeenCalled();

    let [hash] = await Promise.all([hasher.k2powHash(Uint8Array.of(0)), hasher.k2powHash(Uint8Array.of(1))]);
    for (let i = 1; i < 40; i++) hash = await hasher.k2powHash(hash);
    expect(toHex(hash)).toBe('d6b6f7b1fe1fe4ea8c0fff44c0da66bee5aeb2f94f8a9b730bbb19562e715640');
    expect(create).toHaveBeenCalledOnce();
  });

  it('tries again after failing to get its memory', async () => {
    const create = vi.spyOn(RandomX, 'create').mockRejectedValue(new RangeError('out of memory'));
    const hasher = createK2powHasher();
    await expect(hasher.k2powHash(new Uint8Array())).rejects.toThrow('out of memory');
    await expect(hasher.k2powHash(new Uint8Array())).rejects.toThrow('out of memory');
    expect(create).toHaveBeenCalledTimes(2);
  });
});
