import type { BUNDLED_PLUGINS, ConfigInput } from './config/schema.ts';
import type { Plugin, Shortcode } from './plugins/api.ts';

// The entry point `tentpost`: what a site's config and its plugins import.

export { digestOf } from './model/digest.ts';
export { escapeHtml } from './model/escape.ts';
export type { Post } from './model/post.ts';
export { findPreviewPicture } from './model/preview-picture.ts';
export type { Page, Site } from './model/site.ts';
export type { Plugin, Tools } from './plugins/api.ts';
export { inLanguage } from './plugins/language.ts';
export type { Storage } from './storage/storage.ts';

/**
 * An item of `plugins`: a plugin, or the name of a bundled one. The first member types the hooks of a plugin that is
 * written inline, and the second accepts a plugin with any type of options.
 */
type PluginEntry = Plugin | Pick<Plugin<never>, 'name'> | (typeof BUNDLED_PLUGINS)[number];

/**
 * The default export of `tentpost.config.mjs`. Every key is optional.
 *
 * @example
 * ```ts
 * import type { UserConfig } from 'tentpost';
 *
 * const shared: UserConfig = { lang: 'pt', timezone: 'Europe/Lisbon' };
 * ```
 */
export interface UserConfig extends ConfigInput {
  /**
   * The plugins, which run in this order. Each item is a plugin, the name of a bundled one such as `'search'`, or
   * either in a pair with its options: `['toc', { depth: 2 }]`. Default: `[]`.
   */
  plugins?: (PluginEntry | [PluginEntry, options: unknown])[];
  /**
   * The shortcodes that posts and pages can use, by name. With ``{ key: ({ args, html }) => html`<kbd>${args[0]}</kbd>` }``,
   * a post can say `{{< key Esc >}}`. Default: `{}`.
   */
  shortcodes?: Record<string, Shortcode>;
}

/**
 * Returns the config unchanged. Wrapping the config in this call gives an editor its types and help.
 *
 * @example
 * ```js
 * // tentpost.config.mjs
 * import { defineConfig } from 'tentpost';
 *
 * export default defineConfig({ url: 'https://example.org/', plugins: ['search'] });
 * ```
 */
export function defineConfig(config: UserConfig): UserConfig {
  return config;
}

/**
 * Returns the plugin unchanged. Wrapping a plugin in this call types `tools.options` from the plugin's `schema`.
 *
 * @example
 * ```js
 * import { definePlugin, escapeHtml } from 'tentpost';
 *
 * export default definePlugin({
 *   name: 'sign-off',
 *   schema: ({ z }) => z.strictObject({ text: z.string().default('Thanks for reading.') }),
 *   slots: { 'post:footer': (_subject, { options }) => `<p>${escapeHtml(options.text)}</p>` },
 * });
 * ```
 */
export function definePlugin<Options>(plugin: Plugin<Options>): Plugin<Options> {
  return plugin;
}
