/** What a live chain puts in an archive. */
import { epochOf } from '../../protocol/calendar.ts';
import { decode } from '../../protocol/codec/scale.ts';
import { certificateCodec } from '../../protocol/consensus/wire.ts';
import { ZERO_ID_20 } from '../../protocol/ids.ts';
import { OBJECT_TYPES, type WireObject } from '../archive/format.ts';
import type { LiveChain } from '../live/live-chain.ts';

/** Kind by kind, since an old ballot's active set may have come after it. */
export function archiveObjects(chain: LiveChain): WireObject[] {
  return OBJECT_TYPES.flatMap((type) =>
    chain.log.records
      .filter((record) => record.type === type && (type !== 'certificate' || stands(chain, record.data)))
      .map(({ data }) => ({ type, data })),
  );
}

/** A reader would take a certificate of an abandoned fork for a forgery, or for the layer's result. */
function stands(chain: LiveChain, bytes: Uint8Array): boolean {
  const { blockId, messages } = decode(certificateCodec, bytes);
  const { layer } = messages[0];
  const executed = chain.mesh.layer(layer);
  if (executed && (executed.block?.id ?? ZERO_ID_20) !== blockId) return false;
  return chain.certificateOf(layer)?.beacon === chain.beacons.forReaders(epochOf(chain.params, layer));
}
