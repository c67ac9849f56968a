import type { SourceLocation, UserError } from '../model/problem.ts';
import type { PluginHooks, Tools } from './api.ts';
import { findHookResultFault } from './hook-results.ts';
import type { HookArguments, HookNameOfKind } from './hooks.ts';
import type { PluginInstance } from './instance.ts';

type AnyHook = (...args: [...unknown[], Tools]) => unknown;

/** Holds a site's plugins and runs their hooks, in the order of the config. */
export class PluginRunner {
  readonly instances: PluginInstance[];

  constructor(instances: PluginInstance[] = []) {
    this.instances = instances;
  }

  /** A string that changes with any plugin's code or options. It is empty if there are no plugins. */
  get digest(): string {
    return this.instances.map(({ digest }) => digest).join();
  }

  hasHook(name: keyof PluginHooks): boolean {
    return this.#listHandlers(name).length > 0;
  }

  /**
   * Passes the first of `args` through each plugin's hook in turn, and returns the result. A failure is reported at
   * `location`, the file of the post or page concerned.
   */
  async runChain<Name extends HookNameOfKind<'chain'>>(
    name: Name,
    location: SourceLocation | undefined,
    ...args: HookArguments<Name>
  ): Promise<Awaited<ReturnType<PluginHooks[Name]>>> {
    let [value, ...rest] = args as unknown[];
    for (const [instance, hook] of this.#listHandlers(name)) {
      value = await instance.run(name, location, async () => {
        const next = await hook(value, ...rest, instance.tools);
        // A plain string is thrown so that no stack frame is shown. `instance.run` adds the plugin's name.
        const fault = findHookResultFault(name, next);
        if (fault) throw fault;
        return next;
      });
    }
    return value as Awaited<ReturnType<PluginHooks[Name]>>;
  }

  /** Calls each plugin's hook until one returns something other than undefined, and returns that. */
  async runFirst<Name extends HookNameOfKind<'first'>>(
    name: Name,
    ...args: HookArguments<Name>
  ): Promise<Awaited<ReturnType<PluginHooks[Name]>> | undefined> {
    for (const [instance, hook] of this.#listHandlers(name)) {
      const answer = await instance.run(name, undefined, () => hook(...args, instance.tools));
      if (answer !== undefined) return answer as Awaited<ReturnType<PluginHooks[Name]>>;
    }
    return undefined;
  }

  /** Calls every plugin's hook, even if an earlier one fails, and returns the errors. */
  async runAll<Name extends HookNameOfKind<'all'>>(name: Name, ...args: HookArguments<Name>): Promise<UserError[]> {
    const errors: UserError[] = [];
    for (const [instance, hook] of this.#listHandlers(name)) {
      await instance.run(name, undefined, () => hook(...args, instance.tools)).catch((error) => errors.push(error));
    }
    return errors;
  }

  #listHandlers(name: keyof PluginHooks): [PluginInstance, AnyHook][] {
    return this.instances.flatMap((instance) => {
      const hook = instance.plugin.hooks?.[name];
      return hook ? [[instance, hook as AnyHook]] : [];
    });
  }
}
