/** An in-memory cache of at most `maxSize` values. When it is full, the value that was added first is evicted. */
export class BoundedCache<Key, Value> {
  readonly #values = new Map<Key, Value>();
  readonly #maxSize: number;

  constructor(maxSize: number) {
    this.#maxSize = maxSize;
  }

  getOrCreate(key: Key, create: () => Value): Value {
    const value = this.#values.get(key) ?? create();
    this.#values.set(key, value);
    if (this.#values.size > this.#maxSize) {
      const [oldestKey] = this.#values.keys();
      this.#values.delete(oldestKey as Key);
    }
    return value;
  }
}
