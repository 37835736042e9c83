/** Objects that cost nothing to make. They wait here, within limits, until one that does cost something uses them. */

/** As much as one request may download. */
const MAX_BYTES = 64 * 2 ** 20;

export class Probation<Id> {
  private readonly waiting = new Map<Id, Uint8Array>();
  private sizeBytes = 0;

  /** @param onEvict Told of each that had to make room, oldest first. */
  constructor(
    private readonly maxObjects: number,
    private readonly onEvict: (id: Id) => void,
  ) {}

  get(id: Id): Uint8Array | undefined {
    return this.waiting.get(id);
  }

  add(id: Id, bytes: Uint8Array): void {
    this.delete(id);
    this.waiting.set(id, bytes);
    this.sizeBytes += bytes.length;
    for (const oldest of this.waiting.keys()) {
      if (this.waiting.size <= this.maxObjects && this.sizeBytes <= MAX_BYTES) break;
      this.delete(oldest);
      this.onEvict(oldest);
    }
  }

  delete(id: Id): void {
    this.sizeBytes -= this.waiting.get(id)?.length ?? 0;
    this.waiting.delete(id);
  }
}
