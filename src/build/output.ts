import type { Place } from '../model/problem.ts';

/** One file of the built site. It is either rendered on demand (`render`) or copied from a file on disk (`copyOf`). */
export type Output = {
  /** The site path. A page's path may end in a slash, and `toOutputFilePath` converts it to a file path. */
  path: string;
  /** The author's source file that this output comes from, if there is one. Error messages point at it. */
  origin?: Place;
  /** Returns a digest of all the output's inputs. An output without one is rendered and compared in every build. */
  fingerprint?(): string | Promise<string>;
  /** A faster way to write many files at once. The outdated outputs that share a writer are passed to it together. */
  bulk?: BulkWriter;
  /** Whether the path holds a digest of the content, so that the file can be cached forever. */
  immutable?: boolean;
  /** The site path that this output redirects to, if the output is the redirect page of an alias. */
  redirectsTo?: string;
} & ({ type: string; render(): string | Promise<string | Uint8Array> } | { type?: string; copyOf: string });

/** Takes a map from site path to the file on disk to write, and returns the site paths that it did write. */
export type BulkWriter = (files: Map<string, string>) => Promise<Set<string>>;

/** The files of the built site, by their path relative to the output folder. */
export type Outputs = Map<string, Output>;

export const HTML = 'text/html';

/**
 * Returns an output's file path, relative to the output folder. A page becomes a folder with an `index.html`, which
 * every static host can serve, unless the page's path already names an HTML file.
 */
export function fileOf({ path, type }: Pick<Output, 'path' | 'type'>): string {
  if (type !== HTML || /\.html?$/i.test(path)) return path.slice(1);
  return `${path.replace(/\/$/, '')}/index.html`.slice(1);
}

/** Returns the output that a static host would serve for a site path: the file itself, or the folder's `index.html`. */
export function outputAt(outputs: Outputs, path: string): Output | undefined {
  return outputs.get(path.slice(1)) ?? outputs.get(`${path.replace(/\/$/, '')}/index.html`.slice(1));
}
