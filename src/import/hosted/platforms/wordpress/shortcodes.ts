// Expands the shortcodes of a WordPress text, such as `[caption]` and `[gallery]`, to HTML
// (https://developer.wordpress.org/plugins/shortcodes/). A plugin's shortcode stays as text, with a warning.

import { isImageFile } from '../../../../media/formats.ts';
import { type BodyWarning, PAID_PART_WARNING } from '../../export.ts';
import { createEmbed, createFigure, createGallery, createMediaPlayer } from '../../html/embeds.ts';
import {
  createElement,
  type HtmlElement,
  type HtmlNode,
  isElement,
  parseHtml,
  readPlainText,
  readRawText,
  select,
  serializeHtml,
} from '../../html/tree.ts';
import type { WxrAttachment } from './wxr-index.ts';

export interface WordPressTextContext {
  attachments: Map<string, WxrAttachment>;
  /** The attachments that were uploaded to this post, which a gallery without `ids` shows. */
  ownAttachments: WxrAttachment[];
  reusableBlocks: Map<string, string>;
  /** Whether the parts that only members could read are kept. */
  keepsPaidParts: boolean;
  warnings: BodyWarning[];
}

/** Named arguments by their name, and the others by their position. */
type ShortcodeArguments = Record<string, string | undefined>;

/** Matches an opening shortcode, with a bracket more on each side if it is escaped, or else code, which is skipped. */
const SHORTCODE_OR_CODE =
  /<(pre|code|script|style)\b.*?(?:<\/\1>|$)|(\[?)\[([a-z][\w-]*)((?:[\s=][^[\]]{0,5000})?)\/?\](\]?)/gis;
/** Matches one argument: an optional `name=`, then a value in double quotes, single quotes or none. */
const ARGUMENT = /(?:([\w-]+)\s*=\s*)?(?:"([^"]*)"|'([^']*)'|([^\s=]\S*))/g;
/** Matches the shortcodes with which membership plugins hide a part of a post. */
const MEMBERS_SHORTCODE =
  /^(private|restrict(ed)?|protected|premium|paywall|passster|content_protector|logged[_-]?in|is_paid|access|s2If|(members?(ship|ful)?|mepr|wpmem|pmpro|swpm|wlm|pms|um|wcm|ppwp)([_-].*)?)$/i;
const FORM_SHORTCODE = /^(contact-form(-7)?|contact-field|wpforms|gravityforms?|ninja_forms?)$/;
const EMAIL_ADDRESS = /[\w.+-]{1,64}@[\w-]+(\.[\w-]+)+/g;
const PLAYER_SHORTCODE = /^(embed|youtube|vimeo|soundcloud|tweet|gist|instagram|spotify)$/;
const CODE_SHORTCODE = /^(code|sourcecode|source)$/;
/** The shortcodes for which `[[name]]` is shown as `[name]`. Any other name keeps its double brackets. */
const ESCAPABLE_SHORTCODE = /^(caption|gallery|audio|video|embed|playlist|code|sourcecode)$/;

/** Finds an opening members' shortcode in a text. The slice takes the `^` and `$` off the pattern of their names. */
export const MEMBERS_SHORTCODE_START = new RegExp(`\\[${MEMBERS_SHORTCODE.source.slice(1, -1)}[\\s\\]]`, 'i');

export function expandShortcodes(text: string, context: WordPressTextContext): string {
  if (!text.includes('[')) return text;
  const pattern = new RegExp(SHORTCODE_OR_CODE);
  // Remembering which names are never closed keeps a text with thousands of brackets from being searched for each.
  const unclosedNames = new Set<string>();
  let expanded = '';
  let copiedUpTo = 0;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const [whole, , bracketBefore = '', name, rawArguments = '', bracketAfter = ''] = match;
    if (!name) {
      // WordPress runs shortcodes in code too, so code with a part for members is searched after all.
      if (MEMBERS_SHORTCODE_START.test(whole)) pattern.lastIndex = match.index + 1;
      continue;
    }
    let replacement: string | undefined;
    if (bracketBefore && bracketAfter) replacement = ESCAPABLE_SHORTCODE.test(name) ? whole.slice(1, -1) : whole;
    else {
      const closeAt = unclosedNames.has(name) ? -1 : text.indexOf(`[/${name}]`, pattern.lastIndex);
      if (closeAt < 0) unclosedNames.add(name);
      const between = closeAt < 0 ? undefined : text.slice(pattern.lastIndex, closeAt);
      // An end tag belongs to a later shortcode of the same name if there is one, unless it ends a hidden part.
      const inner = between?.includes(`[${name} `) && !MEMBERS_SHORTCODE.test(name) ? undefined : between;
      replacement = renderShortcode(name, parseArguments(rawArguments), inner, context);
      if (replacement === undefined) {
        // Brackets may be plain prose, so only an end tag, a named argument or an underscore leads to a warning.
        if (inner !== undefined || /\w=/.test(rawArguments) || name.includes('_')) warnAboutUnknown(name, context);
        // Readers never saw a shortcode's arguments, which may name the address that gets a form's mail.
        replacement = whole.replace(EMAIL_ADDRESS, '');
      } else {
        replacement = bracketBefore + replacement + bracketAfter;
        if (inner !== undefined) pattern.lastIndex = closeAt + `[/${name}]`.length;
      }
    }
    expanded += text.slice(copiedUpTo, match.index) + replacement;
    copiedUpTo = pattern.lastIndex;
  }
  return expanded + text.slice(copiedUpTo);
}

function warnAboutUnknown(name: string, { warnings }: WordPressTextContext): void {
  warnings.push({ cause: `The WordPress shortcode [${name}] stays as text.`, fix: 'Replace it with what it showed.' });
}

function parseArguments(text: string): ShortcodeArguments {
  let position = 0;
  const pairs = Array.from(text.matchAll(ARGUMENT), ([, key, ...values]) => [
    key?.toLowerCase() ?? position++,
    values.find((value) => value !== undefined),
  ]);
  return Object.fromEntries(pairs);
}

/** Returns the HTML of a shortcode, or undefined if it is not known. */
function renderShortcode(
  name: string,
  args: ShortcodeArguments,
  inner: string | undefined,
  context: WordPressTextContext,
): string | undefined {
  if (MEMBERS_SHORTCODE.test(name) && inner !== undefined) {
    if (context.keepsPaidParts) return expandShortcodes(inner, context);
    context.warnings.push(PAID_PART_WARNING);
    return '';
  }
  if (FORM_SHORTCODE.test(name)) {
    context.warnings.push({
      cause: 'A form is left out, since it needed WordPress.',
      fix: 'Say how readers can reach you.',
    });
    return '';
  }
  const element = buildElement(name, args, inner, context);
  return element && serializeHtml([element]);
}

function buildElement(
  name: string,
  args: ShortcodeArguments,
  inner: string | undefined,
  context: WordPressTextContext,
): HtmlElement | undefined {
  const url = [args.src, args.url, ...Object.values(args), inner?.trim()].find((value) =>
    /^(https?:)?\/\S+$/.test(value ?? ''),
  );
  if ((name === 'caption' || name === 'wp_caption') && inner) return buildCaptionedPicture(args, inner);
  if (name === 'gallery')
    return buildGallery(
      listAttachments(args, context).filter((file) => isImageFile(file.url)),
      args,
    );
  if (name === 'playlist') {
    const tag = args.type === 'video' ? 'video' : 'audio';
    const players = listAttachments(args, context)
      .filter((file) => !isImageFile(file.url))
      .map((file) => createMediaPlayer(tag, file.url));
    return players.length > 0 ? createFigure(players) : undefined;
  }
  if ((name === 'audio' || name === 'video') && url) {
    return /youtu\.?be|vimeo\.com/.test(url) ? createEmbed(url) : createMediaPlayer(name, url, args.poster);
  }
  if (PLAYER_SHORTCODE.test(name) && url) return createEmbed(readPlainText(url) ?? url);
  if (CODE_SHORTCODE.test(name) && inner) {
    const language = args.language ?? args.lang;
    // The visual editor stores code with character references, and the text editor stores it as it was typed.
    const code = inner.includes('<') ? inner : readRawText(parseHtml(inner));
    return createElement('pre', { class: language && `language-${language}` }, [code.replace(/^\n+/, '')]);
  }
  return undefined;
}

/** The caption follows the picture, or is an argument in posts from before WordPress 3.4. */
function buildCaptionedPicture({ caption, align }: ShortcodeArguments, inner: string): HtmlElement {
  const nodes = parseHtml(inner.trim().replace(/\s*\n\s*/g, ' '));
  const end = nodes.findIndex((node) => isElement(node) && select([node], 'img')) + 1;
  const captionNodes: HtmlNode[] = [...parseHtml(caption ?? ''), ...nodes.slice(end)];
  return createFigure(nodes.slice(0, end), captionNodes, align);
}

function listAttachments(
  args: ShortcodeArguments,
  { attachments, ownAttachments }: WordPressTextContext,
): WxrAttachment[] {
  const parseIds = (list: string | undefined): string[] | undefined => list?.match(/\d+/g) ?? undefined;
  const chosenIds = parseIds(args.ids ?? args.include);
  if (chosenIds) return chosenIds.flatMap((id) => attachments.get(id) ?? []);
  const uploaded = args.id ? [...attachments.values()].filter(({ parentId }) => parentId === args.id) : ownAttachments;
  return uploaded
    .filter(({ id }) => !parseIds(args.exclude)?.includes(id))
    .sort((a, b) => a.order - b.order || Number(a.id) - Number(b.id));
}

function buildGallery(pictures: WxrAttachment[], { link }: ShortcodeArguments): HtmlElement | undefined {
  const items = pictures.map(({ url, alt, title, caption }) => {
    // The picture is a link, which needs a name for those who cannot see it.
    const image = createElement('img', { src: url, alt: alt ?? title });
    return createFigure([link === 'none' ? image : createElement('a', { href: url }, [image])], parseHtml(caption));
  });
  return items.length > 0 ? createGallery(items) : undefined;
}
