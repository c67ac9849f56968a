import type { Post } from '../model/post.ts';
import type { Fault, Place } from '../model/problem.ts';
import type { Hooks, Tools } from './api.ts';
import type { ArgumentsOf, HookOf } from './hooks.ts';
import type { Instance } from './instance.ts';

type AnyHook = (...given: [...unknown[], Tools]) => unknown;

const GIVE_BACK = 'It must give back what it got, changed or not.';

/**
 * The keys that the result of `post:transform` must have. Without this check, a hook that forgets `...post` would cause
 * an error far from the plugin.
 */
const ESSENTIALS: (keyof Post)[] = ['id', 'type', 'path', 'published', 'body', 'tags', 'photos'];

/** Holds a site's plugins and runs their hooks, in the order of the config. */
export class Plugins {
  readonly instances: Instance[];

  constructor(instances: Instance[] = []) {
    this.instances = instances;
  }

  /** A string that changes with any plugin's code or options. It is empty if there are no plugins. */
  get digest(): string {
    return this.instances.map(({ digest }) => digest).join();
  }

  has(name: keyof Hooks): boolean {
    return this.#withHook(name).length > 0;
  }

  /**
   * Passes the first of `args` through each plugin's hook in turn, and returns the result. A failure is reported at
   * `location`, the file of the post or page concerned.
   */
  async chain<Name extends HookOf<'chain'>>(
    name: Name,
    place: Place | undefined,
    ...given: ArgumentsOf<Name>
  ): Promise<Awaited<ReturnType<Hooks[Name]>>> {
    let [value, ...rest] = given as unknown[];
    for (const [instance, hook] of this.#withHook(name)) {
      value = await instance.attempt(name, place, async () => {
        const next = await hook(value, ...rest, instance.tools);
        if (typeof next !== 'object' || next === null) throw `It gave ${next}. ${GIVE_BACK}`;
        const lost = name === 'post:transform' && ESSENTIALS.find((key) => !(key in next));
        if (lost) throw `It gave a post without \`${lost}\`. ${GIVE_BACK}`;
        return next;
      });
    }
    return value as Awaited<ReturnType<Hooks[Name]>>;
  }

  /** Calls each plugin's hook until one returns something other than undefined, and returns that. */
  async first<Name extends HookOf<'first'>>(
    name: Name,
    ...given: ArgumentsOf<Name>
  ): Promise<Awaited<ReturnType<Hooks[Name]>> | undefined> {
    for (const [instance, hook] of this.#withHook(name)) {
      const answer = await instance.attempt(name, undefined, () => hook(...given, instance.tools));
      if (answer !== undefined) return answer as Awaited<ReturnType<Hooks[Name]>>;
    }
    return undefined;
  }

  /** Calls every plugin's hook, even if an earlier one fails, and returns the errors. */
  async all<Name extends HookOf<'all'>>(name: Name, ...given: ArgumentsOf<Name>): Promise<Fault[]> {
    const faults: Fault[] = [];
    for (const [instance, hook] of this.#withHook(name)) {
      await instance
        .attempt(name, undefined, () => hook(...given, instance.tools))
        .catch((fault) => faults.push(fault));
    }
    return faults;
  }

  #withHook(name: keyof Hooks): [Instance, AnyHook][] {
    return this.instances.flatMap((instance) => {
      const hook = instance.plugin.hooks?.[name];
      return hook ? [[instance, hook as AnyHook]] : [];
    });
  }
}
