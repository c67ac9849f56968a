import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import rehypeRaw from 'rehype-raw';
import { visit } from 'unist-util-visit';
import { listFiles } from './folders.js';
import { dataDir } from './switches.js';
import { parseXml } from './xml.js';

/** The feed formats. A file is recognized by its first bytes or, since those may be broken, by its usual name. */
const FORMATS = {
  atom: { start: /^(<\?.*?\?>\s*)*<feed\b/, name: /(^|\/)feed(\/archive\/\d+)?\.xml$/, findErrors: findAtomErrors },
  rss: { start: /^(<\?.*?\?>\s*)*<rss\b/, name: /(^|\/)rss\.xml$/, findErrors: findRssErrors },
  json: { start: /^\{\s*"version":\s*"https:\/\/jsonfeed/, name: /(^|\/)feed\.json$/, findErrors: findJsonFeedErrors },
};

/** Matches a URL that starts with a scheme. */
const ABSOLUTE_URL = /^[a-z][a-z\d+.-]*:/i;
/** Matches a scheme followed only by characters that an IRI may contain. */
const IRI = /^[a-z][a-z\d+.-]*:[^\s<>"{}|\\^`]*$/i;
const RFC_3339 = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/;
const RFC_822 = /^\w{3}, \d\d \w{3} \d{4} \d\d:\d\d:\d\d (GMT|[+-]\d{4})$/;

/**
 * A Python script that prints what feedparser finds wrong ("bozo" is its flag for a malformed feed). The script passes
 * feedparser a stream, since it might take a string for a URL and fetch it.
 */
const FEEDPARSER_SCRIPT = `
import io, json, sys, feedparser
for path in json.load(sys.stdin):
    with open(path, 'rb') as file:
        feed = feedparser.parse(io.BytesIO(file.read()), sanitize_html=False, resolve_relative_uris=False)
    if feed.bozo:
        print(f'{path}: feedparser: bozo: {feed.bozo_exception}')
    elif feed.get('version') not in ('atom10', 'rss20'):
        print(f'{path}: feedparser: neither Atom 1.0 nor RSS 2.0')
`;

/**
 * Validates every feed of a built site with jing (a RELAX NG validator), the JSON Feed schema and feedparser, then
 * checks what those tools miss. Throws one error that lists the problems, or returns the files that were checked, as `{
 * atom, rss, json }`. Call it inside `describeWithData`.
 */
export function checkFeeds(outDir) {
  const filesByFormat = { atom: [], rss: [], json: [] };
  const errors = [];
  for (const file of listFiles(outDir)) {
    const bytes = readFileSync(join(outDir, file));
    const format = detectFormat(file, bytes.toString('utf8', 0, 300));
    if (!format) continue;
    filesByFormat[format].push(file);
    errors.push(...findFeedErrors(format, bytes).map((message) => `${file}: ${message}`));
  }

  for (const [format, files] of Object.entries(filesByFormat)) {
    if (files.length === 0) errors.push(`There is no ${format} feed.`);
  }
  errors.push(
    ...findJingErrors(outDir, filesByFormat.atom),
    ...findFeedparserErrors(outDir, [...filesByFormat.atom, ...filesByFormat.rss]),
  );
  if (errors.length > 0) throw new Error(`${errors.length} faults in the feeds:\n${errors.slice(0, 50).join('\n')}`);
  return filesByFormat;
}

function detectFormat(file, start) {
  const formats = Object.keys(FORMATS);
  return formats.find((key) => FORMATS[key].start.test(start)) ?? formats.find((key) => FORMATS[key].name.test(file));
}

function findFeedErrors(format, bytes) {
  try {
    return [...FORMATS[format].findErrors(new TextDecoder('utf-8', { fatal: true }).decode(bytes))];
  } catch (error) {
    return [`cannot be read: ${error.message}`];
  }
}

function findJingErrors(outDir, files) {
  // The prefix keeps a file name from being taken for an option.
  const paths = files.map((file) => `./${file}`);
  const { status, stdout, stderr } = runValidator('jing', ['-c', join(dataDir, 'schemas/atom.rnc'), ...paths], outDir);
  return status === 0 ? [] : splitLines(stdout || stderr || 'failed').map((line) => `jing: ${line}`);
}

function findFeedparserErrors(outDir, files) {
  const { status, stdout, stderr } = runValidator(
    '/usr/bin/python3',
    ['-I', '-c', FEEDPARSER_SCRIPT],
    outDir,
    JSON.stringify(files),
  );
  return status === 0 ? splitLines(stdout) : [`feedparser failed: ${stderr}`];
}

function runValidator(command, args, cwd, input) {
  // Java can open a file whose name is not ASCII only under a UTF-8 locale.
  const env = { ...process.env, LC_ALL: 'C.UTF-8' };
  const result = spawnSync(command, args, { cwd, env, input, encoding: 'utf8', maxBuffer: 2 ** 28 });
  if (result.error) throw result.error;
  return result;
}

function splitLines(text) {
  return text.split('\n').filter(Boolean);
}

function* findAtomErrors(xml) {
  const feed = parseXml(xml);
  const entries = feed.all('entry');
  if (feed.links('self').length !== 1) yield 'needs one self link';
  yield* findRepeatedIds(entries.map((entry) => entry.textOf('id')));
  for (const element of [feed, ...entries]) {
    const id = element.textOf('id');
    const dates = [...element.all('updated'), ...element.all('published')].map((date) => date.text);
    const urls = element.all('link').map((link) => link.attributes.href);
    if (!(element.one('author') ?? feed.one('author'))?.textOf('name')) yield `${id} has no author`;
    if (!element.textOf('title')) yield `${id} has an empty title`;
    yield* findMismatches(IRI, 'an IRI', [id, ...urls]);
    yield* findMismatches(RFC_3339, 'a time with a zone', dates);
    yield* findRelativeUrls(element.textOf('content'));
  }
}

function* findRssErrors(xml) {
  const channel = parseXml(xml).one('channel');
  const items = channel.all('item');
  for (const name of ['title', 'link', 'description']) {
    if (!channel.textOf(name)) yield `the channel has no ${name}`;
  }
  if (channel.links('self').length !== 1) yield 'needs one self link';
  yield* findRepeatedIds(items.map((item) => item.textOf('guid')));
  for (const item of items) {
    const guid = item.one('guid');
    const enclosures = item.all('enclosure').map((enclosure) => enclosure.attributes);
    const permalinks = guid?.attributes.isPermaLink === 'false' ? [] : [guid?.text];
    if (!item.textOf('title') && !item.textOf('description')) yield `${guid?.text} has no title or description`;
    if (enclosures.length > 1) yield `${guid?.text} has more than one enclosure`;
    if (enclosures.some(({ type, length }) => !type || !length)) yield `${guid?.text} has an incomplete enclosure`;
    yield* findMismatches(/^https?:\/\/\S+$/, 'a URL', [
      item.textOf('link'),
      ...permalinks,
      ...enclosures.map(({ url }) => url),
    ]);
    yield* findMismatches(RFC_822, 'an RSS date', [item.textOf('pubDate')]);
    yield* findRelativeUrls(item.textOf('content:encoded') ?? item.textOf('description'));
  }
}

let validateJsonFeed;

function* findJsonFeedErrors(json) {
  const feed = JSON.parse(json);
  validateJsonFeed ??= compileJsonFeedSchema();
  if (!validateJsonFeed(feed)) {
    yield* validateJsonFeed.errors.map(({ instancePath, message }) => `schema: ${instancePath} ${message}`);
    return;
  }
  if (feed.version !== 'https://jsonfeed.org/version/1.1') yield 'is not JSON Feed 1.1';
  yield* findRepeatedIds(feed.items.map((item) => item.id));
  for (const item of feed.items) yield* findRelativeUrls(item.content_html);
}

function compileJsonFeedSchema() {
  const schema = (name) => JSON.parse(readFileSync(join(dataDir, 'schemas', name), 'utf8'));
  const ajv = new Ajv({ strict: false, allErrors: true, schemas: [schema('feed-1.json')] });
  return addFormats(ajv).compile(schema('feed.json'));
}

/** Returns an error message for each value that does not match the pattern. */
function findMismatches(pattern, description, values) {
  return values.filter((value) => !pattern.test(value ?? '')).map((value) => `"${value}" is not ${description}`);
}

function findRepeatedIds(ids) {
  return ids.filter((id, index) => ids.indexOf(id) !== index).map((id) => `the id "${id}" is used twice`);
}

/** Caches the errors in each piece of HTML, because a post is in many feeds and parsing its HTML is slow. */
const errorsByHtml = new Map();

function findRelativeUrls(html = '') {
  if (!errorsByHtml.has(html))
    errorsByHtml.set(html, findMismatches(ABSOLUTE_URL, 'an absolute URL', extractUrls(html)));
  return errorsByHtml.get(html);
}

/** Returns the URLs that a piece of HTML links to or loads. */
export function extractUrls(html) {
  const tree = rehypeRaw()({ type: 'root', children: [{ type: 'raw', value: html }] });
  const urls = [];
  visit(tree, 'element', ({ properties: { href, src, poster, srcSet = '' } }) => {
    const candidates = String(srcSet).split(/,\s+/);
    urls.push(href, src, poster, ...candidates.map((candidate) => candidate.trim().split(/\s/)[0]));
  });
  return urls.filter(Boolean).map((url) => url.trim());
}
