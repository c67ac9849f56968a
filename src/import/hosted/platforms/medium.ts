// Reads a Medium export: an HTML file for each story in `posts/`, marked up as a microformats `h-entry`, and the
// profile. The export's other folders hold sessions, IP addresses and what the author read, and are never opened.

import { posix } from 'node:path';
import { decodePath } from '../../../model/paths.ts';
import { UserError } from '../../../model/problem.ts';
import type { BodyWarning, ExportedEntry, ExportedProfile, PlatformExport, ReaderContext } from '../export.ts';
import { convertDate } from '../files/dates.ts';
import { EXPORT_AGAIN } from '../files/export-folder.ts';
import { createFigure, createGallery, createLinkCard } from '../html/embeds.ts';
import {
  createElement,
  type HtmlElement,
  type HtmlNode,
  hasClass,
  isBlank,
  isElement,
  parseHtml,
  readPlainText,
  readRawText,
  rewriteElements,
  select,
  selectAll,
} from '../html/tree.ts';
import { findMostFrequent } from './most-frequent.ts';

/** Matches a story's permanent address, which is also its id in Medium's feeds. */
const SHORT_URL = /^https:\/\/medium\.com\/p\/([\w-]+)$/;
const MEDIA_HOST = /^(cdn-images-\d+|miro)\.medium\.com$/;
const RESPONSE_WARNING: BodyWarning = {
  cause: "The story looks like a response to somebody else's, which Medium's export does not mark, so it is unlisted.",
  fix: 'If it is a post of its own, remove `unlisted`.',
};

export function readMediumExport(paths: string[], { folder, problems }: ReaderContext): PlatformExport {
  problems.warn(
    {},
    "Medium's export does not say which stories were for members only, so all are imported as public.",
    'Before you commit, delete any story that should stay behind the paywall.',
  );
  const stories = paths.map((path) => ({ path, ...readStory(folder.readText(path), path) }));
  // Two files may name one story, and neither is dropped.
  for (const twins of Map.groupBy(stories, ({ entry }) => entry.id).values()) {
    for (const { entry, path } of twins.slice(1)) entry.id += `-${posix.basename(path, '.html')}`;
  }
  const [profilePath] = folder.list(/(^|\/)profile\/profile\.html$/);
  const profile = profilePath ? readProfile(parseHtml(folder.readText(profilePath))) : {};
  profile.name ??= findMostFrequent(stories.map(({ authorName }) => authorName));
  return {
    platform: 'Medium',
    site: {
      url: 'https://medium.com/',
      isSharedHost: true,
      title: profile.name,
      feedPath: profile.username ? `/feed/@${profile.username}/` : '/feed/',
    },
    profile,
    entries: stories.map(({ entry }) => entry),
    *readBodies(isWanted) {
      for (const { entry, path } of stories) {
        if (!isWanted(entry)) continue;
        const body = select(parseHtml(folder.readText(path)), '.e-content')?.children ?? [];
        yield {
          entry,
          nodes: convertBody(body, entry),
          warnings: entry.status === 'unlisted' ? [RESPONSE_WARNING] : [],
        };
      }
    },
    findHostedMedia: (url) => (MEDIA_HOST.test(url.host) ? url : undefined),
  };
}

function readStory(html: string, path: string): { entry: ExportedEntry; authorName?: string } {
  if (!/<\/(article|html)>/i.test(html))
    throw new UserError('The file is cut off: it ends before `</article>`.', EXPORT_AGAIN, { file: path });
  const page = parseHtml(html);
  const body = select(page, '.e-content')?.children ?? [];
  const footer = selectAll(page, 'footer').at(-1)?.children ?? [];
  const name = posix.basename(path, '.html');
  const url = select(footer, '.p-canonical')?.attributes.href;
  const guid = selectAll(footer, 'a')
    .map(({ attributes }) => attributes.href ?? '')
    .find((href) => SHORT_URL.test(href));
  const title = readPlainText(select(page, '.p-name'));
  const subtitle = readPlainText(select(page, '.p-summary'));
  const isDraft = /^draft/i.test(name);
  // A response has no title of its own, so Medium makes one of its first words.
  // Medium puts the class `graf` on each block of a story, such as a paragraph, a heading or a figure.
  const paragraphs = selectAll(body, '.graf');
  const repeatsTitle =
    title !== undefined && readPlainText(paragraphs[0])?.startsWith(title.replace(/…$/, '')) === true;
  const isResponse =
    repeatsTitle && paragraphs.every(({ tag }) => tag === 'p' || tag === 'blockquote') && paragraphs.length <= 3;
  // Without a subtitle, Medium fills that field with the story's first words.
  const opening = readPlainText(paragraphs.find(({ tag }) => tag === 'p'));
  const isOpening = !select(body, '.graf--subtitle') && opening?.startsWith(subtitle?.replace(/…$/, '') ?? '');
  const publishedStatus = isResponse ? 'unlisted' : 'published';
  const entry: ExportedEntry = {
    id: SHORT_URL.exec(guid ?? '')?.[1] ?? name,
    kind: 'post',
    status: isDraft ? 'draft' : publishedStatus,
    // Medium ends each slug with the story's hexadecimal id, which is left off.
    slug: url ? decodePath(posix.basename(url)).replace(/-?[\da-f]{10,14}$/, '') || undefined : undefined,
    // A story may be in a publication on a domain of its own, so only the path of its address is kept.
    url: URL.parse(url ?? '')?.pathname,
    otherUrls: [url, guid].filter((link) => link !== undefined),
    guid,
    date: convertDate(select(footer, '.dt-published')?.attributes.datetime ?? /^\d{4}-\d\d-\d\d/.exec(name)?.[0]),
    title: isResponse ? undefined : title,
    summary: isResponse || isOpening ? undefined : subtitle,
    tags: selectAll(footer, '.p-tag').map((tag) => ({ name: readPlainText(tag) ?? '' })),
  };
  const featured = selectAll(body, 'img').find(
    ({ attributes }) => attributes['data-is-featured'] === 'true',
  )?.attributes;
  if (featured?.src) entry.cover = { url: featured.src, alt: featured.alt };
  return { entry, authorName: readPlainText(select(footer, '.p-author')) };
}

function convertBody(body: HtmlNode[], { title, summary }: ExportedEntry): HtmlNode[] {
  const linkedIds = new Set(selectAll(body, 'a').map(({ attributes }) => attributes.href?.split('#')[1]));
  const [firstDivider] = selectAll(body, '.section-divider');
  const [firstParagraph] = selectAll(body, '.graf');

  function convertElement(element: HtmlElement): HtmlNode[] {
    const { tag, children } = element;
    // Medium gives every paragraph an id, and lays pictures out with styles of its own.
    const { id, name, style, 'data-paragraph-count': paragraphCount, ...attributes } = element.attributes;
    const convertChildren = (): HtmlNode[] => rewriteElements(children, convertElement);
    const isHeading = /^h\d$/.test(tag);
    if (element === firstDivider || tag === 'footer') return [];
    if (
      isHeading &&
      (hasClass(element, 'graf--title') || element === firstParagraph) &&
      readPlainText(element) === title
    )
      return [];
    if (hasClass(element, 'graf--subtitle') && readPlainText(element) === summary) return [];
    // An `outsetRow` is a row of pictures, and a `mixtapeEmbed` is the preview card of a link.
    if (hasClass(element, 'sectionLayout--outsetRow')) return [createGallery(convertChildren().filter(isElement))];
    if (hasClass(element, 'graf--mixtapeEmbed')) {
      const [href, heading] = [select(children, 'a')?.attributes.href, readPlainText(select(children, 'strong'))];
      return [createLinkCard(href, heading, [readPlainText(select(children, 'em'))])];
    }
    if (tag === 'figure') {
      const content = rewriteElements(children, (child) => (child.tag === 'div' ? undefined : convertElement(child)));
      const parts = selectAll(content, '*').filter((part) => /^(img|iframe|script|blockquote)$/.test(part.tag));
      const link = select(children, '.graf-imageAnchor')?.attributes.href;
      return [
        createFigure(
          link ? [createElement('a', { href: link }, parts)] : parts,
          select(content, 'figcaption')?.children,
        ),
      ];
    }
    if (tag === 'pre') {
      const language = attributes['data-code-block-lang'];
      return [
        createElement('pre', { class: language && `language-${language}` }, [
          readRawText(children).replace(/^\s*\n *|\s+$/g, ''),
        ]),
      ];
    }
    // Medium's two sizes of heading are `h3` and `h4`, although nothing stands between them and the title.
    const newTag = tag.replace(/^h3$/, 'h2').replace(/^h4$/, 'h3');
    return [
      createElement(
        newTag,
        { ...attributes, id: id && linkedIds.has(id) ? id : undefined },
        joinCodeBlocks(convertChildren()),
      ),
    ];
  }
  return joinCodeBlocks(rewriteElements(body, convertElement));
}

/** Medium's older editor starts a new `<pre>` at each blank line of code. */
function joinCodeBlocks(nodes: HtmlNode[]): HtmlNode[] {
  const isOldCode = (node: HtmlNode | undefined): node is HtmlElement =>
    isElement(node) && node.tag === 'pre' && !node.attributes.class;
  const joined: HtmlNode[] = [];
  for (const node of nodes) {
    const previous = joined.at(-1);
    if (isOldCode(previous) && isOldCode(node)) previous.children.push('\n\n', ...node.children);
    else if (!isOldCode(previous) || !isBlank(node)) joined.push(node);
  }
  return joined;
}

function readProfile(page: HtmlNode[]): ExportedProfile {
  const url = select(page, '.u-url')?.attributes.href;
  return {
    name: readPlainText(select(page, '.p-name')),
    username: /@([\w.-]+)$/.exec(url ?? '')?.[1],
    avatar: select(page, '.u-photo')?.attributes.src,
    links: url ? [{ name: 'Medium', url }] : [],
  };
}
