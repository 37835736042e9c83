/** Between the browser's blobs and the node's streams of bytes. */
import { MeshlightError } from '../../protocol/errors.ts';

const CHUNK_BYTES = 256 * 1024;

export async function* chunksOf(blob: Blob): AsyncIterable<Uint8Array> {
  for (let offset = 0; offset < blob.size; offset += CHUNK_BYTES) {
    const chunk = blob.slice(offset, offset + CHUNK_BYTES).arrayBuffer();
    yield new Uint8Array(await chunk.catch(refuseUnreadable));
  }
}

function refuseUnreadable(): never {
  throw new MeshlightError(
    'file.unreadable',
    'The file could not be read. It may be a folder, or have changed since it was chosen.',
  );
}

/** A blob per chunk lets the browser move a large result out of memory. */
export async function blobOf(chunks: AsyncIterable<Uint8Array>): Promise<Blob> {
  const parts: Blob[] = [];
  for await (const chunk of chunks) parts.push(new Blob([chunk as Uint8Array<ArrayBuffer>]));
  return new Blob(parts);
}
