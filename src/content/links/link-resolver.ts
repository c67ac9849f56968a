import { posix } from 'node:path';
import { decodePath, encodePath, hrefOf } from '../../model/paths.ts';
import { type FolderIndex, toLooseName } from '../files/scan-folder.ts';

/** Returns whether a URL starts with a scheme such as `https:` (RFC 3986, section 3.1). */
export function hasScheme(url: string): boolean {
  return /^[a-z][a-z\d+.-]*:/i.test(url);
}

/** Splits a URL before its query or fragment: `a.md?x#y` becomes `a.md` and `?x#y`. */
export function splitUrl(url: string): [name: string, suffix: string] {
  const end = url.search(/[?#]|$/);
  return [url.slice(0, end), url.slice(end)];
}

/**
 * Resolves a link in the content to a site path (one without the site's base path), whether the link names a
 * Markdown file or a page's address.
 */
export class LinkResolver {
  /** The site's base path, such as `/blog/`. */
  readonly #base: string;
  readonly #pages: Map<string, string>;
  /** The site paths of all pages and of the files in `public/`, without a trailing slash. */
  readonly #knownPaths: Set<string>;
  readonly #filesByLooseName: Map<string, string[]>;

  /** `pages` maps the path of each published Markdown file under `content/` to its site path. */
  constructor(siteUrl: string, pages: Map<string, string>, publicFolder: FolderIndex) {
    this.#base = decodePath(hrefOf({ url: siteUrl }, '/'));
    this.#pages = pages;
    this.#filesByLooseName = Map.groupBy(pages.keys(), toLooseName);
    this.#knownPaths = new Set(
      [...pages.values(), ...publicFolder.keys().map((path) => `/${path}`)].map(stripTrailingSlash),
    );
  }

  /**
   * Returns the site path of the Markdown file, or folder with an `index.md`, that the link `name` in the file `from`
   * refers to. A name with the wrong case also matches, unless it could mean more than one file.
   */
  findPagePath(from: string, name: string): string | undefined {
    // In Zola's internal links, `@/` stands for the content folder.
    const decoded = decodePath(name).normalize('NFC').replace(/^@\//, '/');
    const baseFolders = decoded.startsWith('/') ? ['content', '.'] : [posix.dirname(`content/${from}`)];
    const files = baseFolders
      .flatMap((start) => ['', 'index.md', 'index.markdown'].map((index) => posix.join(start, decoded, index)))
      .filter((path) => path.startsWith('content/'))
      .map((path) => path.slice('content/'.length));
    const exact = files.find((file) => this.#pages.has(file));
    const matches = exact ? [exact] : files.flatMap((file) => this.#filesByLooseName.get(toLooseName(file)) ?? []);
    const [match, otherMatch] = matches;
    return match && !otherMatch ? this.#pages.get(match) : undefined;
  }

  /**
   * Removes the site's base path from a link, since an author may write links with or without it and it is added again
   * later. A link that is already a known site path is left unchanged.
   */
  stripBase(name: string): string {
    const decoded = decodePath(name);
    if (this.#base === '/' || !`${decoded}/`.startsWith(this.#base)) return name;
    if (this.#knownPaths.has(stripTrailingSlash(decoded))) return name;
    return encodePath(decoded.slice(stripTrailingSlash(this.#base).length) || '/');
  }

  /**
   * Resolves a relative link as a browser on the page would, but never to a path above the site's root. The result is
   * percent-encoded.
   */
  resolve(pagePath: string, name: string): string {
    // The host is a placeholder, since only the path of the result is used.
    const pageUrl = `http://site${encodePath(pagePath)}`;
    return URL.parse(name, pageUrl)?.pathname ?? encodePath(`/${name}`);
  }
}

function stripTrailingSlash(path: string): string {
  return path.replace(/\/$/, '');
}
