import type { Core } from '../../core/core.ts';

// Handles activities that arrive out of order: a server that retries may deliver a Delete or an Undo before the
// activity that it retracts. What has arrived is remembered in the nonce store, a set of keys that expire. Below,
// `author` is an actor's id and `source` is the id of an object or activity.

/** Three days is about as long as servers keep retrying a delivery. */
const RETENTION_MS = 3 * 86_400_000;

/**
 * Records that a Create or Delete has arrived for an object. Returns true the first time, and false for a repeated
 * Create or one whose Delete came first.
 */
export function markSeenIfNew(core: Core, author: string, source: string): Promise<boolean> {
  return core.nonces.consumeIfRoom(`activitypub object ${author} ${source}`, RETENTION_MS);
}

/**
 * Records an Undo that found nothing to undo. Other Undos must not be recorded, because a server may reuse the same id
 * when its user likes a post again.
 */
export async function recordEarlyUndo(core: Core, author: string, source: string): Promise<void> {
  await core.nonces.consumeIfRoom(buildUndoKey(author, source), RETENTION_MS);
}

/** Returns whether an Undo arrived before this activity, and forgets that Undo, so it cancels only one activity. */
export function consumeEarlyUndo(core: Core, author: string, source: string): Promise<boolean> {
  return core.nonces.release(buildUndoKey(author, source));
}

function buildUndoKey(author: string, source: string): string {
  return `activitypub undo ${author} ${source}`;
}
