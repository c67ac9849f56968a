/** Overwrites a location in place. No byte moves, so every length and offset in the file stays true. */
export type Eraser = (bytes: Buffer) => void;

/** A copy without the location, or nothing when there is none. */
export function erasedCopy(bytes: Buffer, erase: Eraser): Buffer | undefined {
  const copy = Buffer.from(bytes);
  erase(copy);
  return copy.equals(bytes) ? undefined : copy;
}

/** For a block that the file keeps in several pieces. */
export function eraseJoined(pieces: Buffer[], erase: Eraser): void {
  const joined = Buffer.concat(pieces);
  erase(joined);
  let at = 0;
  for (const piece of pieces) at += joined.copy(piece, 0, at);
}

export function* offsetsOf(bytes: Buffer, text: string): Generator<number> {
  for (let at = bytes.indexOf(text, 0, 'latin1'); at >= 0; at = bytes.indexOf(text, at + 1, 'latin1')) yield at;
}
