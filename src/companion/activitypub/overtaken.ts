import type { Core } from '../core/core.ts';

// Handles activities that arrive out of order: a server that retries may deliver a Delete or an Undo before the
// activity that it retracts.

/** This is about as long as servers keep retrying a delivery. */
const MEMORY_MS = 3 * 86_400_000;

/**
 * Records that a Create or Delete has arrived for an object. Returns true the first time, and false for a repeated
 * Create or one whose Delete came first.
 */
export function isFirstWordOf(core: Core, author: string, source: string): Promise<boolean> {
  return core.nonces.spendIfRoom(`activitypub object ${author} ${source}`, MEMORY_MS);
}

/**
 * Records an Undo that found nothing to undo. Other Undos must not be recorded, because a server may reuse the same id
 * when its user likes a post again.
 */
export async function noteEarlyUndo(core: Core, author: string, source: string): Promise<void> {
  await core.nonces.spendIfRoom(undoOf(author, source), MEMORY_MS);
}

/** Returns whether an Undo arrived before this activity, and forgets that Undo, so it cancels only one activity. */
export function takeEarlyUndo(core: Core, author: string, source: string): Promise<boolean> {
  return core.nonces.release(undoOf(author, source));
}

function undoOf(author: string, source: string): string {
  return `activitypub undo ${author} ${source}`;
}
