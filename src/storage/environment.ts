import { isWebUrl } from '../config/values.ts';
import { Fault } from '../model/problem.ts';

/** Reads a service's variables. No message repeats a value, since any may hold a secret. */
export class Environment {
  readonly #service: string;
  readonly #variables: NodeJS.ProcessEnv;

  constructor(service: string, variables: NodeJS.ProcessEnv) {
    this.#service = service;
    this.#variables = variables;
  }

  /** An empty variable counts as unset: that is what CI gives for a secret that it lacks. */
  optional(name: string): string | undefined {
    const value = this.#variables[name]?.trim() || undefined;
    if (value && /\p{Cc}/u.test(value)) {
      throw new Fault(`${name} holds a line break or another control character.`, 'Set it again, on one line.');
    }
    return value;
  }

  required(name: string): string {
    const value = this.optional(name);
    if (value) return value;
    throw new Fault(
      `${this.#service} needs ${name}, which is not set.`,
      'Set it in the environment, not in the config.',
    );
  }

  url(name: string): string | undefined {
    const value = this.optional(name);
    if (value === undefined || isWebUrl(value)) return value;
    throw new Fault(`${name} is not a full URL.`, 'Give it in the form "https://example.org/".');
  }
}
