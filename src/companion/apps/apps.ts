import type { Author } from '../../authoring/author.ts';
import { Refusal } from '../../authoring/input.ts';
import type { Core } from '../core/core.ts';
import type { Owner } from '../owner/index.ts';
import type { Grants } from './grants.ts';
import type { Origins } from './origins.ts';
import type { Uploads } from './uploads.ts';

/**
 * The services that all app APIs share. An app is a client that the owner writes posts with, and each app API
 * (Micropub, pump.io, MediaGoblin, Tent) only translates its wire format into calls on these services.
 */
export interface Apps {
  core: Core;
  /** Signs the owner in, and guards the pages that only the owner may see. */
  owner: Owner;
  /** Reads the site from git, and commits the changes that apps make. */
  author: Author;
  grants: Grants;
  uploads: Uploads;
  origins: Origins;
  /** Runs `work` under a lock that all instances on this checkout share, so that two updates cannot interleave. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result>;
}

/** Throws a 400 for a post that is not public, because neither git nor the static site can keep a post secret. */
export function refuseRestrictedAudience(): never {
  throw new Refusal(
    400,
    'This blog has only public posts, and that one is for a restricted audience.',
    'Post it publicly, or not here.',
  );
}
