import type { Core } from '../core/core.ts';

// A server that retries may deliver a Delete or an Undo before what it takes back.

/** About as long as servers retry. */
const MEMORY_MS = 3 * 86_400_000;

/** False the second time, and for a post whose Delete came first. */
export function isFirstWordOf(core: Core, author: string, source: string): Promise<boolean> {
  return core.nonces.spendIfRoom(`activitypub object ${author} ${source}`, MEMORY_MS);
}

/** Only for an Undo that found nothing to undo, since a server may use the same id when its user likes a post again. */
export async function noteEarlyUndo(core: Core, author: string, source: string): Promise<void> {
  await core.nonces.spendIfRoom(undoOf(author, source), MEMORY_MS);
}

/** True once for each such Undo. */
export function takeEarlyUndo(core: Core, author: string, source: string): Promise<boolean> {
  return core.nonces.release(undoOf(author, source));
}

function undoOf(author: string, source: string): string {
  return `activitypub undo ${author} ${source}`;
}
