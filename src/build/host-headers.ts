import { IMMUTABLE_CACHE_CONTROL } from '../feeds/media-types.ts';
import { encodePath, hrefOf, tentProfileUrl } from '../model/paths.ts';
import type { Site } from '../model/site.ts';
import { TENT_PROFILE_REL } from '../model/tent.ts';
import { HTML_TYPE, type OutputFile } from './output.ts';

// Generates the `_headers` file, which tells Netlify and Cloudflare Pages what HTTP headers to send for each path.
// The format is described at https://developers.cloudflare.com/pages/configuration/headers/

/** Header values, by path pattern and then by header name. */
type HeaderRules = Map<string, Map<string, string>>;

/**
 * Cloudflare reads at most 100 rules, so every group of files that grows with the site is covered by a pattern. In a
 * pattern, `:name` matches one path segment.
 */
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
/** When a pattern cannot be used, its files get one rule each, unless there are more of them than this. */
const MAX_EXACT_RULES = 20;
/** Matches a plain path in which `:slug` is one whole segment below the root. */
const WHOLE_SLUG = /^(\/[\w-]+)+\/:slug\/[\w./-]+$/;

/** Matches the start of each line that holds a path or a URL, which is where a block of `_headers` begins. */
const BLOCK_START = /^(?=[ \t]*(?:\/|https?:\/\/))/m;
/** Matches the header name at the start of each line, including the `! Name` form that removes a header. */
const HEADER_NAME = /(?<=^[ \t]*(?:! )?)[\w-]+/gm;

/**
 * Returns the text of `_headers`, merged with the user's own `public/_headers`. Where both set the same header for the
 * same path, the user's value wins.
 */
export function renderHeadersFile(site: Site, outputs: OutputFile[], userFileText: string): string {
  const rules: HeaderRules = new Map();
  const basePath = hrefOf(site, '/').replace(/\/$/, '');
  const addRule = (pattern: string, headers: Map<string, string>): void => {
    if (headers.size > 0) rules.set(basePath + pattern, headers);
  };
  const addExactRules = (members: OutputFile[]): void => {
    for (const output of members.filter(findRequiredHeaderValue))
      addRule(escapeRulePath(output.path), buildHeaders(output));
  };

  // Clients of the Tent protocol find the site's profile through this header of the home page.
  addRule('/', new Map([['Link', `<${tentProfileUrl(site)}>; rel="${TENT_PROFILE_REL}"`]]));
  const extraFeedPatterns = (site.feeds.extra ?? []).map(({ path }) => path).filter((path) => WHOLE_SLUG.test(path));
  const matchers = [...PATTERNS, ...extraFeedPatterns].map((pattern) => ({
    pattern,
    regExp: patternToRegExp(pattern),
  }));
  const groups = Map.groupBy(outputs, ({ path }) => matchers.find(({ regExp }) => regExp.test(path))?.pattern);
  for (const [pattern, members] of groups) {
    const [sample] = members;
    // A pattern is used only if all of its files need the same headers. Otherwise it would give the wrong headers to a
    // user's file that happens to match.
    const needSameHeaders =
      sample && members.every((other) => findRequiredHeaderValue(other) === findRequiredHeaderValue(sample));
    if (pattern && needSameHeaders) addRule(pattern, buildHeaders(sample));
    else if (!pattern) addExactRules(limitOptionalFeeds(members));
    else if (members.length <= MAX_EXACT_RULES) addExactRules(members);
  }
  return mergeWithUserRules(rules, userFileText);
}

/**
 * Leaves out the feeds of groups and the extra feeds beyond the first `MAX_EXACT_RULES`, since there may be hundreds.
 * Hosts serve those as plain XML or JSON, which feed readers accept.
 */
function limitOptionalFeeds(outputs: OutputFile[]): OutputFile[] {
  const optionalFeeds = outputs.filter(({ yieldsToOtherOutputs, type }) => yieldsToOtherOutputs && type !== HTML_TYPE);
  return [
    ...outputs.filter(({ yieldsToOtherOutputs }) => !yieldsToOtherOutputs),
    ...optionalFeeds.slice(0, MAX_EXACT_RULES),
  ];
}

/**
 * Returns the value of the header that a static host would not send by itself: `Cache-Control` for an immutable file,
 * or `Content-Type` for a non-HTML file that Tentpost generates. Returns undefined for any other file.
 */
function findRequiredHeaderValue(output: OutputFile): string | undefined {
  if (output.immutable) return IMMUTABLE_CACHE_CONTROL;
  // An output with an `origin` comes from one of the author's files or from a plugin.
  const isGenerated = 'render' in output && !output.origin;
  return isGenerated && output.type !== HTML_TYPE ? output.type : undefined;
}

function buildHeaders(output: OutputFile): Map<string, string> {
  const value = findRequiredHeaderValue(output);
  if (!value) return new Map();
  return new Map([
    [output.immutable ? 'Cache-Control' : 'Content-Type', value],
    ['Access-Control-Allow-Origin', '*'],
  ]);
}

/** Escapes a path so that a rule matches it literally, since `*` is a wildcard in rules. */
function escapeRulePath(path: string): string {
  return encodePath(path).replaceAll('*', '%2A');
}

function patternToRegExp(pattern: string): RegExp {
  const withLiteralDots = pattern.replaceAll('.', '\\.');
  const withAnySegments = withLiteralDots.replace(/:\w+/g, '[^/]+');
  return new RegExp(`^${withAnySegments}/?$`);
}

/**
 * Formats the generated rules, followed by the user's. Generated headers for a path that the user also names are moved
 * into the user's block, because Cloudflare keeps only the last of two blocks for one path.
 */
function mergeWithUserRules(rules: HeaderRules, userFileText: string): string {
  const blocks = userFileText.split(BLOCK_START).map((block) => block.trimEnd());
  const userBlocks = blocks.filter(Boolean).map((block) => {
    const path = block.trimStart().split('\n')[0]?.trim() ?? '';
    const userHeaderNames = new Set(block.toLowerCase().match(HEADER_NAME));
    const generatedHeaders = [...(rules.get(path) ?? [])].filter(([name]) => !userHeaderNames.has(name.toLowerCase()));
    rules.delete(path);
    return block + formatHeaderLines(generatedHeaders);
  });
  const generatedBlocks = [...rules].map(([path, headers]) => path + formatHeaderLines([...headers]));
  return `${[...generatedBlocks, ...userBlocks].join('\n')}\n`;
}

function formatHeaderLines(headers: [string, string][]): string {
  return headers.map(([name, value]) => `\n  ${name}: ${value}`).join('');
}
