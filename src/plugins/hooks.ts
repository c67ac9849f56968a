import type { Hooks } from './api.ts';

/**
 * In a `chain` each plugin gets what the one before it gave. Of a `first` hook the first answer wins and no more are
 * asked. With `all`, each is run and nothing comes back.
 */
export const HOOK_KINDS = {
  'post:transform': 'chain',
  'context:global': 'chain',
  'context:home': 'chain',
  'context:post': 'chain',
  'context:page': 'chain',
  'context:tag': 'chain',
  'context:filter': 'chain',
  'context:type': 'chain',
  'context:tags': 'chain',
  'context:archive': 'chain',
  'context:photos': 'chain',
  'context:not-found': 'chain',
  'context:render': 'chain',
  'storage:open': 'first',
  'publish:done': 'all',
  'response:received': 'all',
} as const satisfies Record<keyof Hooks, 'chain' | 'first' | 'all'>;

export type HookOf<Kind> = {
  [Name in keyof Hooks]: (typeof HOOK_KINDS)[Name] extends Kind ? Name : never;
}[keyof Hooks];

/** What a hook is called with, but for the tools. */
export type ArgumentsOf<Name extends keyof Hooks> =
  Parameters<Hooks[Name]> extends [...infer Given, unknown] ? Given : never;
