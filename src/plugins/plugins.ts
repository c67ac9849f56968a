import type { Post } from '../model/post.ts';
import type { Fault, Place } from '../model/problem.ts';
import type { Hooks, Tools } from './api.ts';
import type { ArgumentsOf, HookOf } from './hooks.ts';
import type { Instance } from './instance.ts';

type AnyHook = (...given: [...unknown[], Tools]) => unknown;

const GIVE_BACK = 'It must give back what it got, changed or not.';

/** A hook that forgets `...post` would otherwise fail far from the plugin. */
const ESSENTIALS: (keyof Post)[] = ['id', 'type', 'path', 'published', 'body', 'tags', 'photos'];

/** A site's plugins, in the order of its config. `place` names the post or page that a failure is reported at. */
export class Plugins {
  readonly instances: Instance[];

  constructor(instances: Instance[] = []) {
    this.instances = instances;
  }

  /** Changes with any plugin's code or options. Empty without plugins. */
  get digest(): string {
    return this.instances.map(({ digest }) => digest).join();
  }

  has(name: keyof Hooks): boolean {
    return this.#withHook(name).length > 0;
  }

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

  /** One that fails keeps no other from running. Gives the failures. */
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
