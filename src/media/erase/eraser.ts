/** Overwrites the GPS location in a file's bytes, in place. No byte moves, so every length and offset stays valid. */
export type LocationEraser = (bytes: Buffer) => void;

/** Returns a copy of `bytes` with the location erased, or undefined if there was nothing to erase. */
export function eraseInCopy(bytes: Buffer, erase: LocationEraser): Buffer | undefined {
  const copy = Buffer.from(bytes);
  erase(copy);
  return copy.equals(bytes) ? undefined : copy;
}

/** Erases from metadata that the file stores in several pieces: joins them, erases, and writes each piece back. */
export function eraseAcrossPieces(pieces: Buffer[], erase: LocationEraser): void {
  const joined = Buffer.concat(pieces);
  erase(joined);
  let offset = 0;
  for (const piece of pieces) offset += joined.copy(piece, 0, offset);
}

/** Yields every offset at which the Latin-1 string `text` occurs in `bytes`. */
export function* findOffsets(bytes: Buffer, text: string): Generator<number> {
  for (let offset = bytes.indexOf(text, 0, 'latin1'); offset >= 0; offset = bytes.indexOf(text, offset + 1, 'latin1'))
    yield offset;
}
