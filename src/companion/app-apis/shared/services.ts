import type { AuthoringService } from '../../../authoring/authoring-service.ts';
import { AuthoringError } from '../../../authoring/input.ts';
import type { Core } from '../../core/core.ts';
import type { OwnerAuth } from '../../owner/shared/auth.ts';
import type { Grants } from './grants.ts';
import type { PostCreators } from './post-creators.ts';
import type { Uploads } from './uploads.ts';

/**
 * The services that all app APIs share. An app is a client that the owner writes posts with, and each app API
 * (Micropub, pump.io, MediaGoblin, Tent) only translates its wire format into calls on these services.
 */
export interface AppServices {
  core: Core;
  /** Signs the owner in, and guards the pages that only the owner may see. */
  owner: OwnerAuth;
  /** Reads the site from git, and commits the changes that apps make. */
  authoring: AuthoringService;
  grants: Grants;
  uploads: Uploads;
  postCreators: PostCreators;
  /** Runs `work` under a lock that all instances on this checkout share, so that two updates cannot interleave. */
  runExclusive<Result>(work: () => Promise<Result>): Promise<Result>;
}

/** Creates the 400 for a post that is not public, because neither git nor the static site can keep a post secret. */
export function createRestrictedAudienceError(): AuthoringError {
  return new AuthoringError(
    400,
    'This blog has only public posts, and that one is for a restricted audience.',
    'Post it publicly, or not here.',
  );
}
