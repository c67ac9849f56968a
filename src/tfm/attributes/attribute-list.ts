import { find, html } from 'property-information';

// The grammar of an attribute list: `{#id .class key=value}`, as Hugo, Pandoc and markdown-it-attrs write it, or the
// same after a colon, `{: …}`, as kramdown does (https://kramdown.gettalong.org/syntax.html#inline-attribute-lists).

export interface AttributeList {
  /** The attributes other than `class`, by their HTML names. */
  attributes: Map<string, string>;
  classes: string[];
  /** Whether the list starts with kramdown's colon. */
  hasColon: boolean;
  /** Whether the list has kramdown's `toc`, which asks for a table of contents. */
  isToc: boolean;
}

export const MAX_LIST_LENGTH = 1000;

/** Matches braces on one line whose content starts as an attribute list does. Quoted values may hold braces. */
export const POSSIBLE_LIST = new RegExp(
  String.raw`\{(?= *(?:[:.#]|[a-z][\w:-]{0,50}=))(?:[^{}"'\n]|"[^"\n]{0,500}"|'[^'\n]{0,500}'){1,${MAX_LIST_LENGTH}}\}`,
  'i',
);

/** Matches one item: a key with its value and Hugo's optional comma, ids and classes, or a lone word. */
const ITEM =
  / *(?:(?<key>[a-z][\w:-]*)=(?<value>"[^"]*"|'[^']*'|[^\s"',{}]+),?|(?<selector>[#.][^\s{}]+)(?= |$)|(?<word>[a-z][\w-]*)(?= |$))/giy;
/** Matches one or more classes, each after a dot, such as `.wide.dark`. A name cannot start with a digit. */
const CLASS_NAMES = /^(?:\.[\p{L}_-][\p{L}\p{M}\p{N}_:/-]*)+$/u;
/** Matches kramdown's definition of a named list, `{:name: …}`, and captures the name and the items. */
const DEFINITION = /^ {0,3}\{:(\w[\w-]*): +(.*)\}[ \t]*$/gm;

/** Collects the items of a text's named lists, which other lists include by writing the name. */
export function collectNamedLists(source: string): Map<string, string> {
  return new Map(source.matchAll(DEFINITION).map(([, name = '', items = '']) => [name, items]));
}

/**
 * Parses braces and their content. Returns undefined unless all of it is attributes, so that sets, JSON, templates and
 * formulas stay text. The definition of a named list is a list that sets nothing.
 */
export function parseAttributeList(written: string, namedLists?: Map<string, string>): AttributeList | undefined {
  const hasColon = written.startsWith('{:');
  const list: AttributeList = { attributes: new Map(), classes: [], hasColon, isToc: false };
  const [definition] = written.matchAll(DEFINITION);
  if (definition) return namedLists && parseAttributeList(`{: ${definition[2]}}`) && list;

  const content = written.slice(hasColon ? 2 : 1, -1).trim();
  if (!content || !readItems(content, list, namedLists)) return undefined;
  // Without a colon, an id or a class, only HTML's own attributes tell a list from a formula's `{i=1}`.
  const isEvident = hasColon || list.classes.length > 0 || /(?:^| )#/.test(content);
  return isEvident || list.attributes.keys().every((name) => find(html, name).defined) ? list : undefined;
}

/** Adds the items in `content` to `list`. Returns false if any part of `content` is not an item. */
function readItems(content: string, list: AttributeList, namedLists?: Map<string, string>): boolean {
  let length = 0;
  for (const { 0: item, groups = {} } of content.matchAll(ITEM)) {
    const { key, value = '', selector, word = '' } = groups;
    const namedItems = list.hasColon ? namedLists?.get(word) : undefined;
    length += item.length;
    if (key) addAttribute(list, key.toLowerCase(), value.replace(/^(["'])(.*)\1$/, '$2'));
    else if (selector) {
      if (!readSelector(selector, list)) return false;
    } else if (namedItems) {
      if (!readItems(namedItems.trim(), list)) return false;
    } else if (list.hasColon && word === 'toc') list.isToc = true;
    else if (isBooleanAttribute(word)) list.attributes.set(word, '');
    else return false;
  }
  return length === content.length;
}

function addAttribute(list: AttributeList, name: string, value: string): void {
  if (name === 'class') list.classes.push(...value.split(' ').filter(Boolean));
  else list.attributes.set(name, value);
}

/** Reads `#id`, `.class`, or a chain such as `.a.b`. Only kramdown chains classes to an id: others allow dots in it. */
function readSelector(selector: string, list: AttributeList): boolean {
  const [, id, classes = ''] = (list.hasColon ? /^(?:#(.+?))?(\.\D.*)?$/ : /^(?:#(.+))?(.*)$/).exec(selector) ?? [];
  if (classes ? !CLASS_NAMES.test(classes) : !id) return false;
  if (id && list.attributes.has('id')) return false;
  if (id) list.attributes.set('id', id);
  list.classes.push(...classes.split('.').slice(1));
  return true;
}

function isBooleanAttribute(name: string): boolean {
  const { boolean, overloadedBoolean } = find(html, name);
  return boolean || overloadedBoolean;
}
