import type { LoadedConfig } from '../config/load.ts';
import { digestOf } from '../model/digest.ts';
import type { Shortcode, ShortcodeCall } from './api.ts';
import type { PluginRunner } from './runner.ts';

// Collects the shortcodes that a site's config and plugins define.

export interface ShortcodeDefinitions {
  byName: Map<string, Shortcode>;
  /** A digest that changes whenever any definition may have. */
  digest: string;
}

/** Where a name is defined twice, the config wins over a plugin, and a later plugin over an earlier one. */
export function collectShortcodes(config: LoadedConfig, plugins: PluginRunner): ShortcodeDefinitions {
  const byName = new Map<string, Shortcode>();
  for (const { plugin, tools } of plugins.instances) {
    for (const [name, define] of Object.entries(plugin.shortcodes ?? {})) {
      byName.set(name, (call: ShortcodeCall) => define(call, tools));
    }
  }
  for (const [name, define] of Object.entries(config.shortcodes)) byName.set(name, define as Shortcode);
  return { byName, digest: byName.size > 0 ? digestOf(`${config.codeDigest} ${plugins.digest}`) : '' };
}
