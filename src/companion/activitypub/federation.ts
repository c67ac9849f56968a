import type { Core } from '../core/core.ts';
import type { OwnIds } from './ids.ts';
import type { Keys } from './keys.ts';

/** What the ActivityPub code passes around: the companion's core, and the ids and signing keys of the site's actor. */
export interface Federation {
  core: Core;
  ids: OwnIds;
  keys: Keys;
}
