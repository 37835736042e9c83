import type { Folder } from '../ports.ts';

export class MemoryFolder implements Folder {
  private readonly files = new Map<string, Uint8Array>();

  async list(): Promise<ReadonlyMap<string, number>> {
    return new Map([...this.files].map(([name, bytes]) => [name, bytes.length]));
  }

  async read(name: string, offset: number, length: number): Promise<Uint8Array> {
    const file = this.files.get(name);
    if (!file) throw new Error(`no such file: ${name}`);
    return file.slice(offset, offset + length);
  }

  async write(name: string, offset: number, bytes: Uint8Array): Promise<void> {
    const old = this.files.get(name) ?? new Uint8Array();
    const size = Math.max(old.length, offset + bytes.length);
    // Doubling the buffer keeps a run of appends linear.
    const fits = size <= old.buffer.byteLength;
    const file = new Uint8Array(fits ? old.buffer : new ArrayBuffer(2 * size), 0, size);
    if (!fits) file.set(old);
    file.set(bytes, offset);
    this.files.set(name, file);
  }

  async replace(name: string, bytes: Uint8Array): Promise<void> {
    this.files.set(name, new Uint8Array(bytes));
  }

  async freeBytes(): Promise<null> {
    return null;
  }
}
