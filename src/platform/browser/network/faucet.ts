/** Asks a network's faucet for a gift. Its answer is only its word: the chain shows whether it paid. */
import { decodeText, isJsonObject, type Json, parseJson } from '../../../protocol/codec/text.ts';
import { MeshlightError } from '../../../protocol/errors.ts';
import { fetchBounded } from '../../poet-http/fetch-bounded.ts';

const MAX_REPLY_BYTES = 4096;
const MAX_REASON_CHARS = 200;

function reasonIn(body: Uint8Array): string | null {
  let reply: Json;
  try {
    reply = parseJson(decodeText(body));
  } catch {
    return null;
  }
  const message = isJsonObject(reply) && reply.message;
  return typeof message === 'string' ? message.slice(0, MAX_REASON_CHARS) : null;
}

export async function askFaucet(url: string, address: string): Promise<void> {
  const json = JSON.stringify({ address });
  const { status, body } = await fetchBounded(url, { area: 'faucet', maxBytes: MAX_REPLY_BYTES, json });
  if (status === 200) return;
  throw new MeshlightError('faucet.refused', `the faucet says: ${reasonIn(body) ?? `HTTP status ${status}`}`);
}
