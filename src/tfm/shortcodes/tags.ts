// Finds the tags of shortcodes in a text, and reads their arguments. The syntax is Hugo's
// (https://gohugo.io/content-management/shortcodes/).

/** One `{{< … >}}` or `{{% … %}}`, with its range in the text. */
export interface ShortcodeTag {
  /** An `escaped` tag is one in comment markers, which stands for the same tag as literal text. */
  kind: 'opening' | 'closing' | 'self-closing' | 'escaped';
  name: string;
  /** The text between the name and the end of the tag. */
  argumentText: string;
  /** The text to show if the tag is not run. */
  literal: string;
  start: number;
  end: number;
}

/** Matches a string in double quotes or in backticks, which are written `\x60` here. */
const QUOTED = String.raw`"(?:[^"\\]|\\[^])*"|\x60[^\x60]*\x60`;
/** Matches one character or quoted string of a tag's arguments. Stopping at `{{` keeps the search for a tag short. */
const ARGUMENT_PART = String.raw`${QUOTED}|(?!\{\{|[>%]\}\})[^"\x60]`;
/** Matches a tag whose inside is wrapped in the markers of a C-style comment. */
const ESCAPED_TAG = String.raw`\{\{[<%]/\*(?:(?!\{\{[<%]/\*)[^])*?\*/[>%]\}\}`;
/** Captures a closing tag's slash, the name and the arguments. */
const TAG = String.raw`\{\{[<%]\s*(?:(/)\s*)?([\p{L}\p{N}_][\p{L}\p{N}_.-]*(?:/[\p{L}\p{N}_.-]+)*)(?=[\s/>%])((?:${ARGUMENT_PART})*)[>%]\}\}`;
const ANY_TAG = new RegExp(String.raw`(?<!\\)(?:${ESCAPED_TAG}|${TAG})`, 'gu');
/** Captures an argument's name, if it has one, and its value. */
const ARGUMENT = new RegExp(String.raw`(?:([\p{L}\p{N}_-]+)\s*=\s*)?(${QUOTED}|\S+)`, 'gu');

/** A fast check that is true for every text with a shortcode. */
export function mayHaveShortcodes(text: string): boolean {
  return text.includes('{{<') || text.includes('{{%');
}

export function findShortcodeTags(text: string): ShortcodeTag[] {
  return [...text.matchAll(ANY_TAG)].map(({ 0: typed, 1: slash, 2: name, 3: rest = '', index: start }) => {
    const range = { start, end: start + typed.length };
    if (!name) {
      const literal = typed.replace('/*', '').replace(/\*\/(?=.\}\}$)/, '');
      return { kind: 'escaped', name: '', argumentText: '', literal, ...range };
    }
    // A final slash closes the tag, unless it ends an unquoted value and a space follows it, as in `{{< a /path/ >}}`.
    const isSelfClosing = rest.trimEnd().endsWith('/') && (rest.endsWith('/') || /(^|[\s"`])\/\s*$/.test(rest));
    const argumentText = isSelfClosing ? rest.trimEnd().slice(0, -1) : rest;
    const kind = isSelfClosing ? 'self-closing' : 'opening';
    return { kind: slash ? 'closing' : kind, name, argumentText, literal: typed, ...range };
  });
}

/** Returns the positional arguments under the keys 0, 1 and so on, and the named ones under their names. */
export function parseArguments(argumentText: string): Record<string, string> {
  // Without a prototype, an argument named `constructor` is undefined unless the author gave it.
  const values: Record<string, string> = Object.create(null);
  let position = 0;
  for (const [, name, value = ''] of argumentText.matchAll(ARGUMENT)) values[name ?? position++] = unquote(value);
  return values;
}

function unquote(value: string): string {
  if (/^`.*`$/s.test(value)) return value.slice(1, -1);
  return /^".*"$/s.test(value) ? value.slice(1, -1).replaceAll('\\"', '"') : value;
}

/** Maps each opening tag that is closed to its closing tag. A closing tag ends the nearest open tag of its name. */
export function pairTags(tags: ShortcodeTag[]): Map<ShortcodeTag, ShortcodeTag> {
  const pairs = new Map<ShortcodeTag, ShortcodeTag>();
  const open: ShortcodeTag[] = [];
  for (const tag of tags) {
    if (tag.kind === 'opening') open.push(tag);
    const index = tag.kind === 'closing' ? open.findLastIndex(({ name }) => name === tag.name) : -1;
    // The tags that were opened after the one that closes here are single ones.
    const [opening] = index >= 0 ? open.splice(index) : [];
    if (opening) pairs.set(opening, tag);
  }
  return pairs;
}
