import type { Core } from '../../core/core.ts';
import type { LocalActorIds } from './ids.ts';
import type { Keys } from './keys.ts';

/** What the ActivityPub code passes around: the companion's core, and the ids and signing keys of the site's actor. */
export interface ActivityPubContext {
  core: Core;
  ids: LocalActorIds;
  keys: Keys;
}
