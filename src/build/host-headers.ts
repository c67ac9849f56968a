import { IMMUTABLE } from '../feeds/media-types.ts';
import { encodePath, hrefOf, tentProfileUrl } from '../model/paths.ts';
import type { Site } from '../model/site.ts';
import { TENT_PROFILE_REL } from '../model/tent.ts';
import { HTML, type Output } from './output.ts';

// `_headers`, as Netlify and Cloudflare Pages read it.

type Rules = Map<string, Map<string, string>>;

/** Cloudflare reads 100 rules at most, so whatever grows with the site is covered by a pattern. */
const PATTERNS = [
  '/media/:digest/:file',
  '/theme/:file',
  '/objects/:file',
  '/feed/archive/:page',
  '/activity/:feed/:page',
  '/outbox/:page',
  '/:list/:name/feed.xml',
  '/:list/:name/rss.xml',
  '/:list/:name/feed.json',
];
const MOST_EXACT_RULES = 20;

/** The user's own file is merged in. Where both name a header for the same path, the user's value stands. */
export function headersFile(site: Site, outputs: Output[], own: string): string {
  const rules: Rules = new Map();
  const add = (pattern: string, headers: Map<string, string>): void => {
    if (headers.size > 0) rules.set(hrefOf(site, '/').slice(0, -1) + pattern, headers);
  };
  const addEach = (members: Output[]): void => {
    for (const output of members) add(ruleOf(output.path), headersOf(output));
  };

  add('/', new Map([['Link', `<${tentProfileUrl(site)}>; rel="${TENT_PROFILE_REL}"`]]));
  const matchers = PATTERNS.map((pattern) => ({ pattern, test: matcherOf(pattern) }));
  const groups = Map.groupBy(outputs, ({ path }) => matchers.find(({ test }) => test.test(path))?.pattern);
  for (const [pattern, members] of groups) {
    const kinds = new Map(members.map(headersOf).map((headers) => [[...headers].join(), headers]));
    const [only] = kinds.values();
    // A pattern that also covers a file of the user's would give that one wrong headers.
    if (pattern && only && kinds.size === 1) add(pattern, only);
    else if (!pattern || members.length <= MOST_EXACT_RULES) addEach(members);
  }
  return merged(rules, own);
}

function headersOf(output: Output): Map<string, string> {
  const headers = new Map<string, string>();
  if (output.immutable) headers.set('Cache-Control', IMMUTABLE);
  else if ('render' in output && output.type !== HTML && !output.origin) headers.set('Content-Type', output.type);
  return headers.size > 0 ? headers.set('Access-Control-Allow-Origin', '*') : headers;
}

/** A path that a rule takes literally. */
function ruleOf(path: string): string {
  return encodePath(path).replaceAll('*', '%2A');
}

function matcherOf(pattern: string): RegExp {
  return new RegExp(`^${pattern.replaceAll('.', '\\.').replace(/:\w+/g, '[^/]+')}/?$`);
}

/** Each path must stand once: of two blocks for one path, Cloudflare keeps only the last. */
function merged(rules: Rules, own: string): string {
  const blocks = own.split(/^(?=[ \t]*(?:\/|https?:\/\/))/m).map((block) => block.trimEnd());
  const theirs = blocks.filter(Boolean).map((block) => {
    const path = block.trimStart().split('\n')[0]?.trim() ?? '';
    const named = new Set(block.toLowerCase().match(/(?<=^[ \t]*(?:! )?)[\w-]+/gm));
    const ours = [...(rules.get(path) ?? [])].filter(([name]) => !named.has(name.toLowerCase()));
    rules.delete(path);
    return block + linesOf(ours);
  });
  return `${[...[...rules].map(([path, headers]) => path + linesOf([...headers])), ...theirs].join('\n')}\n`;
}

function linesOf(headers: [string, string][]): string {
  return headers.map(([name, value]) => `\n  ${name}: ${value}`).join('');
}
