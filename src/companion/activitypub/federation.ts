import type { Core } from '../core/core.ts';
import type { OwnIds } from './ids.ts';
import type { Keys } from './keys.ts';

/** The core, and who the blog is on the fediverse. */
export interface Federation {
  core: Core;
  ids: OwnIds;
  keys: Keys;
}
