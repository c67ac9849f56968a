/** Overwrites the GPS location in a file's bytes, in place. No byte moves, so every length and offset stays valid. */
export type Eraser = (bytes: Buffer) => void;

/** Returns a copy of `bytes` with the location erased, or undefined if there was nothing to erase. */
export function erasedCopy(bytes: Buffer, erase: Eraser): Buffer | undefined {
  const copy = Buffer.from(bytes);
  erase(copy);
  return copy.equals(bytes) ? undefined : copy;
}

/** Erases from metadata that the file stores in several pieces: joins them, erases, and writes each piece back. */
export function eraseJoined(pieces: Buffer[], erase: Eraser): void {
  const joined = Buffer.concat(pieces);
  erase(joined);
  let at = 0;
  for (const piece of pieces) at += joined.copy(piece, 0, at);
}

/** Yields every offset at which the Latin-1 string `text` occurs in `bytes`. */
export function* offsetsOf(bytes: Buffer, text: string): Generator<number> {
  for (let at = bytes.indexOf(text, 0, 'latin1'); at >= 0; at = bytes.indexOf(text, at + 1, 'latin1')) yield at;
}
