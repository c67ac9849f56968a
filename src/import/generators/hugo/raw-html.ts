import { visit } from 'unist-util-visit';
import type { OldDocument } from '../../source/document.ts';
import { type LooseRecord, toRecord, toText } from '../../source/loose-values.ts';
import type { OldSiteFiles } from '../../source/old-site-files.ts';
import { parseBody } from '../../source/parse-body.ts';
import { listThemeRoots } from './config.ts';

// Since version 0.60, Hugo leaves the HTML in Markdown out of its pages unless the config allows it
// (https://gohugo.io/configuration/markup/). Tentpost publishes HTML, so this module puts what Hugo left out into
// kramdown's comments, which stay in the file and are not published.

/** Matches one shortcode tag, and captures the name of one that opens with `{{<`. */
const SHORTCODE_TAG = /\{\{(?:<\s*(\/?\s*[\w./-]*)|%)[\s\S]{0,5000}?[>%]\}\}/g;
/** Matches the divider that ends a summary, and a tag within a line that holds neither words nor an address. */
const HARMLESS_HTML = /^(<!--\s*more\s*-->|<\/?(b|br|code|del|em|i|ins|kbd|mark|s|small|strong|su[bp]|u)\s*\/?>)$/i;
const MAX_SAME_LINE_LENGTH = 1000;
const FIRST_VERSION_WITHOUT_HTML = 60;

/** Returns whether Hugo left HTML out. It did not if the config allows HTML, or shows signs of a Hugo before 0.60. */
export function omitsRawHtml(config: LooseRecord, files: OldSiteFiles): boolean {
  const { goldmark, defaultmarkdownhandler } = toRecord(config.markup);
  if (toRecord(toRecord(goldmark).renderer).unsafe === true) return false;
  if (toText(defaultmarkdownhandler)?.toLowerCase() === 'blackfriday') return false;
  const hostConfig = files.paths.has('netlify.toml') ? files.readStart('netlify.toml') : '';
  const minorVersion = /^\s*HUGO_VERSION\s*=\s*["']v?0\.(\d+)/m.exec(hostConfig)?.[1];
  return !minorVersion || Number(minorVersion) >= FIRST_VERSION_WITHOUT_HTML;
}

/** Returns a document's body with each piece of HTML that Hugo left out inside a comment. */
export function commentOutRawHtml(document: OldDocument, config: LooseRecord, files: OldSiteFiles): string {
  const { body } = document;
  if (document.isHtml || !/<[a-z!?/]/i.test(body)) return body;
  const rendersInnerText = (name: string): boolean => {
    const path = listThemeRoots(config)
      .flatMap((root) => ['_shortcodes', 'shortcodes'].map((folder) => `${root}layouts/${folder}/${name}.html`))
      .find((candidate) => files.paths.has(candidate));
    return path
      ? /\.Inner\b[^{}]*(markdownify|RenderString)|(markdownify|RenderString)[^{}]*\.Inner/.test(files.readStart(path))
      : name === 'details';
  };
  let result = '';
  let end = 0;
  visit(
    parseBody({ ...document, body: maskShortcodes(body, rendersInnerText) }),
    'html',
    ({ value, position }, _, parent) => {
      const [start, stop] = [position?.start.offset ?? 0, position?.end.offset ?? 0];
      if (HARMLESS_HTML.test(value.trim())) return;
      // On the start tag's line, a block of HTML is parsed as a paragraph, and a long one would pass the build's limits.
      const gap = parent?.type === 'root' && value.length > MAX_SAME_LINE_LENGTH ? '\n\n' : '';
      // An end tag of a comment inside the HTML would publish the rest of it.
      result += `${body.slice(end, start)}{::comment}${gap}${body.slice(start, stop).replaceAll('{:/', '{: /')}{:/comment}`;
      end = stop;
    },
  );
  return result + body.slice(end);
}

/**
 * Replaces with letters what Hugo did not read as Markdown: shortcode tags, and the text between a pair of `{{< >}}`
 * tags, unless the shortcode rendered that text itself. Every offset stays as it was.
 */
function maskShortcodes(body: string, rendersInnerText: (name: string) => boolean): string {
  const tags = [...body.matchAll(SHORTCODE_TAG)];
  const tagsByName = Map.groupBy(tags, ([, name]) => name?.replace(/\s/g, ''));
  let result = '';
  for (const { 0: tag, 1: name, index } of tags) {
    if (index < result.length) continue;
    const closing =
      name && !/\/\s*>\}\}$/.test(tag) ? tagsByName.get(`/${name}`)?.find((other) => other.index > index) : undefined;
    const stop = name && closing && !rendersInnerText(name) ? closing.index + closing[0].length : index + tag.length;
    result += body.slice(result.length, index) + 'x'.repeat(stop - index);
  }
  return result + body.slice(result.length);
}
