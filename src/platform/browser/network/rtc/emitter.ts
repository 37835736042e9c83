/** An event target that also calls its `on<type>` property, as the browser's own objects do. */
export class Emitter extends EventTarget {
  protected emit(type: string, fields: object = {}): void {
    const event = Object.assign(new Event(type), fields);
    this.dispatchEvent(event);
    const handler: unknown = Reflect.get(this, `on${type}`);
    if (typeof handler === 'function') handler.call(this, event);
  }
}
