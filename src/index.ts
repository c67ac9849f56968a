import type { UserConfig } from './config/schema.ts';

export type { UserConfig };

/** Gives an editor the types of `tentpost.config.mjs`. It changes nothing. */
export function defineConfig(config: UserConfig): UserConfig {
  return config;
}
