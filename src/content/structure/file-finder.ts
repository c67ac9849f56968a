import { LinkResolver } from '../links/link-resolver.ts';
import type { SourceFile } from '../sources/source-file.ts';

/** Finds the post or page that `name` refers to, as seen from the file `from` of `content/`. */
export type FileFinder = (from: string, name: string) => string | undefined;

/**
 * Creates a function that finds a Markdown file by the name that an author gave it in `translation_of` or in the menu.
 * The name is tried as a link from the file, then from `content/pages/`, `content/` and the site's root, and may lack
 * its extension. The result is the file's path from the site's root.
 */
export function createFileFinder(siteUrl: string, sources: SourceFile[]): FileFinder {
  const resolver = new LinkResolver(siteUrl, new Map(sources.map(({ path, file }) => [path, file])), new Map());
  return (from, name) =>
    [name, `/pages/${name}`, `/${name}`]
      .flatMap((link) => [link, `${link}.md`])
      .values()
      .map((link) => resolver.findPagePath(from, link))
      .find((file) => file !== undefined);
}
