import { UNKNOWN } from './values.ts';

/** The variables at one place in a script or template. Each is worked out when it is first read. */
export class ScriptScope {
  readonly #readers = new Map<string, () => unknown>();
  readonly #readOuter: (name: string) => unknown;

  /** `readOuter` gives the value of any name that this scope does not define. */
  constructor(readOuter: (name: string) => unknown) {
    this.#readOuter = readOuter;
  }

  createChild(): ScriptScope {
    return new ScriptScope((name) => this.read(name));
  }

  define(name: string, value: unknown): void {
    this.#readers.set(name, () => value);
  }

  defineLazily(name: string, compute: () => unknown): void {
    this.#readers.set(name, () => {
      // A variable that depends on itself is unknown.
      this.define(name, UNKNOWN);
      const value = compute();
      this.define(name, value);
      return value;
    });
  }

  read(name: string): unknown {
    const reader = this.#readers.get(name);
    return reader ? reader() : this.#readOuter(name);
  }

  listOwnNames(): string[] {
    return [...this.#readers.keys()];
  }
}
