import type { SourceLocation } from '../model/problem.ts';

/** One file of the built site. It is either rendered on demand (`render`) or copied from a file on disk (`copyOf`). */
export type OutputFile = {
  /** The site path, which is the address below the site's URL, such as `/feed.xml` or `/about/`. */
  path: string;
  /** The author's source file that this output comes from, if there is one. Error messages point at it. */
  origin?: SourceLocation;
  /** Returns a digest of all the output's inputs. An output without one is rendered and compared in every build. */
  fingerprint?(): string | Promise<string>;
  /** A faster way to write many files at once. The outdated outputs that share a writer are passed to it together. */
  bulkWriter?: BulkWriter;
  /** Whether the path holds a digest of the content, so that the file can be cached forever. */
  immutable?: boolean;
  /** Whether the output is left out if the site has anything else at its path. */
  yieldsToOtherOutputs?: boolean;
  /** Whether the output comes from the config's `feeds.extra`. */
  isExtraFeed?: boolean;
  /** Whether the output gives way to a file that somebody else has put at its path in the destination. */
  yieldsToExistingFile?: boolean;
  /** The site path that this output redirects to, if the output is the redirect page of an alias. */
  redirectsTo?: string;
} & (RenderedContent | CopiedContent);

/** `type` is the media type, such as `text/html`. */
type RenderedContent = { type: string; render(): string | Promise<string | Uint8Array> };
/** `copyOf` is the path on disk of the file to copy. */
type CopiedContent = { type?: string; copyOf: string };

/** Takes a map from site path to the file on disk to write, and returns the site paths that it did write. */
export type BulkWriter = (files: Map<string, string>) => Promise<Set<string>>;

/** The files of the built site, by their path relative to the output folder. */
export type OutputFiles = Map<string, OutputFile>;

export const HTML_TYPE = 'text/html';

/**
 * Returns an output's file path, relative to the output folder. A page becomes a folder with an `index.html`, which
 * every static host can serve, unless the page's path already names an HTML file.
 */
export function toOutputFilePath({ path, type }: Pick<OutputFile, 'path' | 'type'>): string {
  const needsIndexFile = type === HTML_TYPE && !/\.html?$/i.test(path);
  return needsIndexFile ? toIndexFilePath(path) : toRelativePath(path);
}

/** Returns the output that a static host would serve for a site path: the file itself, or the folder's `index.html`. */
export function findOutput(outputs: OutputFiles, path: string): OutputFile | undefined {
  return outputs.get(toRelativePath(path)) ?? outputs.get(toIndexFilePath(path));
}

/** Converts `/about/` or `/about` to `about/index.html`. */
function toIndexFilePath(sitePath: string): string {
  return toRelativePath(`${sitePath.replace(/\/$/, '')}/index.html`);
}

function toRelativePath(sitePath: string): string {
  return sitePath.slice('/'.length);
}
