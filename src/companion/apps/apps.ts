import type { Author } from '../../authoring/author.ts';
import { Refusal } from '../../authoring/input.ts';
import type { Core } from '../core/core.ts';
import type { Owner } from '../owner/index.ts';
import type { Grants } from './grants.ts';
import type { Origins } from './origins.ts';
import type { Uploads } from './uploads.ts';

/** What every app API is a thin adapter over. */
export interface Apps {
  core: Core;
  owner: Owner;
  author: Author;
  grants: Grants;
  uploads: Uploads;
  origins: Origins;
  /** Runs one at a time, across all instances that share the checkout. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result>;
}

/** A post is public or it is not written: git and the static site can keep no secret. */
export function refuseRestrictedAudience(): never {
  throw new Refusal(
    400,
    'This blog has only public posts, and that one is for a restricted audience.',
    'Post it publicly, or not here.',
  );
}
