import type { BUNDLED_PLUGINS, WrittenConfig } from './config/schema.ts';
import type { Plugin } from './plugins/api.ts';

export { digestOf } from './model/digest.ts';
export { escapeHtml } from './model/escape.ts';
export type { Post } from './model/post.ts';
export type { Page, Site } from './model/site.ts';
export type { Plugin, Tools } from './plugins/api.ts';
export { inLanguage } from './plugins/language.ts';
export type { Storage } from './storage/storage.ts';

/** A plugin that has no schema of its own can be written in place, with its hooks typed. */
type Listed = Plugin | Pick<Plugin<never>, 'name'> | (typeof BUNDLED_PLUGINS)[number];

/** What `tentpost.config.mjs` exports. */
export interface UserConfig extends WrittenConfig {
  plugins?: (Listed | [Listed, options: unknown])[];
}

/** Gives an editor the types of `tentpost.config.mjs`. It changes nothing. */
export function defineConfig(config: UserConfig): UserConfig {
  return config;
}

/** Gives a plugin's functions the type of its options, from its `schema`. It changes nothing. */
export function definePlugin<Options>(plugin: Plugin<Options>): Plugin<Options> {
  return plugin;
}
