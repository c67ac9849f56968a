import { posix } from 'node:path';
import { decodePath, encodePath, hrefOf } from '../model/paths.ts';
import { type Folder, looseName } from './folder.ts';

export function hasScheme(url: string): boolean {
  return /^[a-z][a-z\d+.-]*:/i.test(url);
}

/** `a.md?x#y` is `a.md` and `?x#y`. */
export function splitUrl(url: string): [name: string, suffix: string] {
  const end = url.search(/[?#]|$/);
  return [url.slice(0, end), url.slice(end)];
}

/** Tells which site path a link means, whether it names a Markdown file or a page. */
export class Addresses {
  readonly #base: string;
  readonly #pages: Map<string, string>;
  readonly #known: Set<string>;
  readonly #byLooseName: Map<string, string[]>;

  /** `pages` holds each published file's site path by its path under `content/`. */
  constructor(siteUrl: string, pages: Map<string, string>, publicFolder: Folder) {
    this.#base = decodePath(hrefOf({ url: siteUrl }, '/'));
    this.#pages = pages;
    this.#byLooseName = Map.groupBy(pages.keys(), looseName);
    this.#known = new Set([...pages.values(), ...publicFolder.keys().map((path) => `/${path}`)].map(withoutEndSlash));
  }

  /** The page of the Markdown file or bundle that `name` is, as seen from the file `from`. */
  pageOf(from: string, name: string): string | undefined {
    // Zola starts a path at content/ with `@/`.
    const decoded = decodePath(name).normalize('NFC').replace(/^@\//, '/');
    const starts = decoded.startsWith('/') ? ['content', '.'] : [posix.dirname(`content/${from}`)];
    const files = starts
      .flatMap((start) => ['', 'index.md', 'index.markdown'].map((index) => posix.join(start, decoded, index)))
      .filter((path) => path.startsWith('content/'))
      .map((path) => path.slice('content/'.length));
    const exact = files.find((file) => this.#pages.has(file));
    const matches = exact ? [exact] : files.flatMap((file) => this.#byLooseName.get(looseName(file)) ?? []);
    const [only, rival] = matches;
    return only && !rival ? this.#pages.get(only) : undefined;
  }

  /** An author may start a link at the site's root or at the host's. Either way the base must appear once. */
  withoutBase(name: string): string {
    const decoded = decodePath(name);
    if (this.#base === '/' || !`${decoded}/`.startsWith(this.#base)) return name;
    return this.#known.has(withoutEndSlash(decoded)) ? name : encodePath(decoded.slice(this.#base.length - 1) || '/');
  }

  /** Where a browser on the page would take the link, still percent-encoded, but never above the site's root. */
  resolve(pagePath: string, name: string): string {
    const page = `http://site${encodePath(pagePath)}`;
    return URL.parse(name, page)?.pathname ?? encodePath(`/${name}`);
  }
}

function withoutEndSlash(path: string): string {
  return path.replace(/\/$/, '');
}
