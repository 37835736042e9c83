// A recorded network, read whole and without the streaming reader, so that tests can edit its objects.
import { join } from 'node:path';
import { parseJson } from '../../src/protocol/codec/text.ts';
import { readConfig } from '../../src/protocol/config/index.ts';
import { fromBase64, readJson, readText, STEADY } from './data.ts';

/** `header` is `{config, params, beacons: Map, warnings}`, and each object is `{line, type, data}`. */
export function loadChain(folder = STEADY) {
  const [first, ...rest] = readText(join(folder, 'chain.jsonl.gz')).trimEnd().split('\n');
  const { config, beacons } = parseJson(first);
  const { params, warnings } = readConfig(config);
  const supplied = new Map(Object.entries(beacons ?? {}).map(([epoch, beacon]) => [Number(epoch), beacon]));
  const objects = rest.map((text, index) => {
    const { type, data } = JSON.parse(text);
    return { line: index + 2, type, data: fromBase64(data) };
  });
  const header = { config, params, beacons: supplied, warnings };
  return { params, header, objects, expected: readJson(join(folder, 'expected.json')) };
}
