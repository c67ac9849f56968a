import { isWebUrl } from '../config/values.ts';
import { Fault } from '../model/problem.ts';

/** Reads and validates a storage service's environment variables. No error repeats a value, which may be a secret. */
export class Environment {
  readonly #service: string;
  readonly #variables: NodeJS.ProcessEnv;

  constructor(service: string, variables: NodeJS.ProcessEnv) {
    this.#service = service;
    this.#variables = variables;
  }

  /** Returns a variable's trimmed value. An empty one counts as unset, since CI sets a missing secret to that. */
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

  /** Returns an optional variable, and throws if it is set to anything but an http or https URL. */
  url(name: string): string | undefined {
    const value = this.optional(name);
    if (value === undefined || isWebUrl(value)) return value;
    throw new Fault(`${name} is not a full URL.`, 'Give it in the form "https://example.org/".');
  }
}
