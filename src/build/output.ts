import type { Place } from '../model/problem.ts';

/** One file of the built site: made on demand, or copied from the disk. */
export type Output = {
  /** Its site path. A page's may end in a slash; `fileOf` tells the file. */
  path: string;
  /** The author's file that is behind it, if one is. */
  origin?: Place;
  /** A digest of all that it is made from. Without one it is rendered by every build, and compared. */
  fingerprint?(): string | Promise<string>;
  /** A faster way to render it, if many outputs that have the same one are due. */
  bulk?: BulkWriter;
  /** Its path holds a digest of its content. */
  immutable?: boolean;
  /** For an alias, the site path that it leads to. */
  redirectsTo?: string;
} & ({ type: string; render(): string | Promise<string | Uint8Array> } | { type?: string; copyOf: string });

/** Takes the file to write for each site path, and gives the paths that it did write. */
export type BulkWriter = (files: Map<string, string>) => Promise<Set<string>>;

/** By file, from the top of the output folder. */
export type Outputs = Map<string, Output>;

export const HTML = 'text/html';

/** A page is a folder with an `index.html`, which every static host serves, unless its path names an HTML file. */
export function fileOf({ path, type }: Pick<Output, 'path' | 'type'>): string {
  if (type !== HTML || /\.html?$/i.test(path)) return path.slice(1);
  return `${path.replace(/\/$/, '')}/index.html`.slice(1);
}

/** What a static host would answer with. */
export function outputAt(outputs: Outputs, path: string): Output | undefined {
  return outputs.get(path.slice(1)) ?? outputs.get(`${path.replace(/\/$/, '')}/index.html`.slice(1));
}
