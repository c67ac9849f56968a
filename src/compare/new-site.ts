// Answers a request for an address as a static host would answer it from the new site, without the site being written.

import { findOutput, HTML_TYPE, type OutputFile, type OutputFiles } from '../build/output.ts';
import { decodePath, urlOf } from '../model/paths.ts';
import type { Site } from '../model/site.ts';
import { parsePage } from './html-page.ts';
import { isHtmlFile, readText } from './old-site.ts';

const MAX_REDIRECTS = 10;

/** Where a request ends. It has neither `output` nor `failure` if it was redirected to another site. */
export interface Destination {
  output?: OutputFile;
  /** Why the request leads nowhere. It is empty if the address is simply absent. */
  failure?: string;
  /** Whether the request passed a page with a `meta` refresh, which only browsers follow. */
  usesRedirectPage: boolean;
}

/** A line of `_redirects`, whose format is described at https://docs.netlify.com/routing/redirects/ */
interface RedirectRule {
  from: RegExp;
  to: string;
}

export class NewSite {
  readonly basePath: string;
  readonly #site: Site;
  readonly #outputs: OutputFiles;
  readonly #exactRules = new Map<string, string>();
  readonly #patternRules: RedirectRule[] = [];

  /** `redirectsFile` is the text of the site's `_redirects`. */
  constructor(site: Site, outputs: OutputFiles, redirectsFile: string) {
    this.#site = site;
    this.#outputs = outputs;
    this.basePath = decodePath(new URL(site.url).pathname);
    for (const line of redirectsFile.split('\n')) {
      // A rule with another status, such as 404 or 410, leads a reader to no page.
      const [from = '', to, status = '301'] = line.trim().split(/\s+/);
      if (!from.startsWith('/') || !to || !/^(200|30\d)!?$/.test(status)) continue;
      const path = decodePath(from).normalize('NFC').replace(/\/$/, '');
      if (/\*$|\/:\w/.test(from)) this.#patternRules.push({ from: compileRulePattern(path), to });
      else if (!this.#exactRules.has(path)) this.#exactRules.set(path, to);
    }
  }

  /** Returns the site path that a link on the page at `pagePath` leads to, or undefined if it leaves the site. */
  toSitePath(link: string, pagePath: string): string | undefined {
    const pageUrl = urlOf(this.#site, pagePath);
    if (!URL.canParse(link, pageUrl)) return undefined;
    const url = new URL(link, pageUrl);
    const path = decodePath(url.pathname).normalize('NFC').replace(/\/+/g, '/');
    const isInSite = url.host === new URL(pageUrl).host && `${path}/`.startsWith(this.basePath);
    return isInSite ? path.slice(this.basePath.length - 1) || '/' : undefined;
  }

  /** Follows an address through redirect pages and the rules of `_redirects`. */
  follow(start: string): Destination {
    let path = start;
    let usesRedirectPage = false;
    for (let count = 0; count < MAX_REDIRECTS; count++) {
      // Static hosts serve `/about.html` for `/about`, but not for `/about/`.
      const output = findOutput(this.#outputs, path) ?? findOutput(this.#outputs, `${path}.html`);
      const link = output ? findRefreshLink(output) : this.#applyRules(path);
      usesRedirectPage ||= Boolean(output && (link ?? output.redirectsTo));
      const target = output?.redirectsTo ?? (link && this.toSitePath(link, path));
      if (target) path = target;
      else if (link || output) return { output: link ? undefined : output, usesRedirectPage };
      else return { failure: count > 0 ? `It redirects to ${path}, which does not exist.` : '', usesRedirectPage };
    }
    return { failure: 'It redirects in a loop.', usesRedirectPage };
  }

  /** Returns the target that `_redirects` gives a site path. The rules' own paths include the base path. */
  #applyRules(sitePath: string): string | undefined {
    const path = (this.basePath + sitePath.slice(1)).replace(/\/(index\.html)?$/, '');
    const exactTarget = this.#exactRules.get(path) ?? this.#exactRules.get(`${path}/index.html`);
    if (exactTarget) return exactTarget;
    for (const { from, to } of this.#patternRules) {
      const match = from.exec(path);
      if (match) return to.replace(/:([a-z]\w*)/gi, (_placeholder, name: string) => match.groups?.[name] ?? '');
    }
    return undefined;
  }
}

/** Compiles a rule's path, in which `:name` stands for one segment and a final `*` for the rest. */
function compileRulePattern(path: string): RegExp {
  const source = path
    .replace(/[.+?^${}()|[\]\\]|\*(?!$)/g, '\\$&')
    .replace(/\/:([a-z]\w*)(?!.*\/:\1\b)/gi, '/(?<$1>[^/]+)')
    .replace(/(\/?)\*$/, '(?:$1(?<splat>.*))?');
  return new RegExp(`^${source}$`);
}

/** Returns the target of the `meta` refresh in a page that is copied from `public/`, if it has one. */
function findRefreshLink(output: OutputFile): string | undefined {
  return 'copyOf' in output && isHtmlFile(output.path) ? parsePage(readText(output.copyOf)).refreshLink : undefined;
}

export function isHtmlOutput(output: OutputFile): boolean {
  return output.type === HTML_TYPE || isHtmlFile(output.path);
}

/** Renders an output, or reads the file that it is copied from, as text. */
export async function readOutput(output: OutputFile): Promise<string> {
  if ('copyOf' in output) return readText(output.copyOf);
  const content = await output.render();
  return typeof content === 'string' ? content : new TextDecoder().decode(content);
}
