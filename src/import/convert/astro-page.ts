import { escapeHtml } from '../../model/escape.ts';
import type { Problems } from '../../model/problem.ts';
import { foldExpression } from '../script/fold.ts';
import { formatWithFrontMatter } from '../script/front-matter.ts';
import type { OldSiteScripts } from '../script/modules.ts';
import { tryParseExpression } from '../script/syntax-tree.ts';
import { isPrimitive, UNKNOWN } from '../script/values.ts';
import type { OldSiteFiles } from '../source/old-site-files.ts';
import type { TemplateTagArguments } from './embeds.ts';
import { formatOpeningTag, PICTURE_COMPONENT, toAttributeText, VOID_ELEMENT } from './jsx-elements.ts';

// Takes the words and pictures out of a page that is an Astro component, such as `src/pages/about.astro`. Its layout
// and other components leave only what they enclose, and an expression only a constant value.

/** Matches what is no part of the page's words: scripts, styles, the head, inline SVG, comments and the doctype. */
const THEME_MARKUP = /<(script|style|head|svg)\b[^<>]*(?:\/>|>[\s\S]*?<\/\1>)|<!--[\s\S]*?-->|<!doctype[^>]*>/gi;
/** Stands for the expression with that number while the tags are read. The marks are Unicode noncharacters. */
const EXPRESSION_MARK = /\uFDD2(\d+)\uFDD3/g;
/** Captures a tag's closing slash, its name, and the text of its attributes. */
const TAG = /<(\/?)([a-z][\w.:-]*)((?:"[^"]*"|'[^']*'|[^<>"'])*)>/gi;
/** Captures an attribute's name, and its value in double quotes, in single quotes, or as an expression's number. */
const ATTRIBUTE = /([\w:-]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|\uFDD2(\d+)\uFDD3))?/g;

/** Returns the page as HTML with front matter. `template` is what follows its script. */
export function convertAstroPage(
  path: string,
  template: string,
  files: OldSiteFiles,
  scripts: OldSiteScripts,
  problems: Problems,
): string {
  const { scope } = scripts.load(path);
  const { text, expressions } = extractExpressions(template.replace(THEME_MARKUP, ''));
  const values = expressions.map((code) => {
    const tree = tryParseExpression(code);
    // Folding works out a constant's value without running code. Braces that hold only a comment print nothing.
    return tree ? foldExpression(tree, scope) : /^\s*\/\*[\s\S]*\*\/\s*$/.test(code) ? '' : UNKNOWN;
  });
  let frontMatter: TemplateTagArguments | undefined;
  let hasLoss = false;
  const linkComponents = new Set<string>();

  const html = text
    .replace(TAG, (_, closing: string, name: string, written: string) => {
      const pairs = Array.from(written.matchAll(ATTRIBUTE), ([, key = '', double, single, index]) => [
        key,
        index ? toAttributeText(key, values[Number(index)]) : (double ?? single ?? '').replaceAll('&amp;', '&'),
      ]);
      const { class: _class, ...attributes }: TemplateTagArguments = Object.fromEntries(pairs);
      if (PICTURE_COMPONENT.test(name))
        return attributes.src ? formatOpeningTag('img', { src: attributes.src, alt: attributes.alt }) : '';
      if (/^(html|body|main|slot)$/.test(name)) return '';
      // A name that starts in lower case is an HTML element, and any other is a component.
      if (/^[a-z][\w-]*$/.test(name))
        return closing
          ? `</${name}>`
          : formatOpeningTag(name, attributes) +
              (written.endsWith('/') && !VOID_ELEMENT.test(name) ? `</${name}>` : '');
      // A component with an `href` is taken to be a link.
      if (closing) return linkComponents.delete(name) ? '</a>' : '';
      if (attributes.href && !written.endsWith('/')) {
        linkComponents.add(name);
        return formatOpeningTag('a', { href: attributes.href });
      }
      // The first component with a title is taken to be the layout, whose props describe the page.
      const title = attributes.title ?? attributes.pageTitle;
      if (title) frontMatter ??= { title, summary: attributes.description };
      return '';
    })
    .replace(EXPRESSION_MARK, (_, index: string) => {
      const value = values[Number(index)];
      hasLoss ||= !isPrimitive(value);
      return isPrimitive(value) ? escapeHtml(String(value === false ? '' : (value ?? ''))) : '';
    });
  if (hasLoss)
    problems.warn(
      { file: files.toAbsolutePath(path) },
      'The parts of this page that code made are left out.',
      'Compare the imported page with the old one.',
    );
  // The page's heading becomes its title, which the new theme shows.
  const heading = /<h1\b[^<>]*>([^<>]+)<\/h1>/.exec(html);
  const title = heading?.[1]?.trim().replaceAll('&amp;', '&') || frontMatter?.title;
  return formatWithFrontMatter(
    { ...frontMatter, title },
    html
      .replace(heading?.[0] ?? '', '')
      .replace(/^[ \t]+/gm, '')
      .trim(),
  );
}

/** Returns a component's markup with each expression emptied, so that no markup inside a condition remains. */
export function emptyExpressions(template: string): string {
  return extractExpressions(template).text.replace(EXPRESSION_MARK, '{}');
}

/** Replaces each outermost `{ … }` by a numbered mark. */
function extractExpressions(template: string): { text: string; expressions: string[] } {
  const expressions: string[] = [];
  let text = '';
  let depth = 0;
  let start = 0;
  for (const { 0: brace, index } of template.matchAll(/[{}]/g)) {
    if (brace === '{' && depth++ === 0) {
      text += template.slice(start, index);
      start = index;
    } else if (brace === '}' && depth > 0 && --depth === 0) {
      text += `\uFDD2${expressions.push(template.slice(start + 1, index)) - 1}\uFDD3`;
      start = index + 1;
    }
  }
  return { text: text + template.slice(start), expressions };
}
