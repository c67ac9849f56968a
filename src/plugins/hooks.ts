import type { PluginHooks } from './api.ts';

/**
 * How each hook is run when several plugins have it.
 * - `chain`: each plugin receives the value that the previous one returned.
 * - `first`: the first result other than undefined is used, and later plugins are not called.
 * - `all`: every plugin is called, and the results are ignored.
 */
export const HOOK_KINDS = {
  'file:exclude': 'first',
  'front-matter:transform': 'chain',
  'markdown:transform': 'chain',
  'post:transform': 'chain',
  'context:global': 'chain',
  'context:home': 'chain',
  'context:post': 'chain',
  'context:page': 'chain',
  'context:tag': 'chain',
  'context:filter': 'chain',
  'context:type': 'chain',
  'context:group': 'chain',
  'context:index': 'chain',
  'context:tags': 'chain',
  'context:archive': 'chain',
  'context:photos': 'chain',
  'context:not-found': 'chain',
  'context:render': 'chain',
  'storage:open': 'first',
  'publish:done': 'all',
  'response:received': 'all',
} as const satisfies Record<keyof PluginHooks, 'chain' | 'first' | 'all'>;

/** The names of the hooks of one kind, such as `'chain'`. */
export type HookNameOfKind<Kind> = {
  [Name in keyof PluginHooks]: (typeof HOOK_KINDS)[Name] extends Kind ? Name : never;
}[keyof PluginHooks];

/** The arguments of a hook, without the `tools` that come last. */
export type HookArguments<Name extends keyof PluginHooks> =
  Parameters<PluginHooks[Name]> extends [...infer Leading, unknown] ? Leading : never;
