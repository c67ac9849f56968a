// Builds the plain HTML that stands for the platforms' pictures, galleries, link cards and players in the new site.

import { createElement, type HtmlElement, type HtmlNode, isBlank, select } from './tree.ts';

const YOUTUBE_URL =
  /^https?:\/\/(?:(?:www\.|m\.)?youtube\.com\/(?:watch\?(?:[^#]*&)?v=|shorts\/|live\/|embed\/)|youtu\.be\/)([\w-]{11})/;
const VIMEO_URL = /^https?:\/\/(?:www\.)?vimeo\.com\/(\d+)\/?$/;

export function createFigure(content: HtmlNode[], caption: HtmlNode[] = [], className?: string): HtmlElement {
  const figcaption = caption.every(isBlank) ? [] : [createElement('figcaption', {}, caption)];
  return createElement('figure', { class: className }, [...content, ...figcaption]);
}

/** Creates a gallery, which the theme lays out as a grid. Each item is a picture, or a figure with its own caption. */
export function createGallery(items: HtmlElement[], caption: HtmlNode[] = []): HtmlElement {
  const pictures = items.flatMap((item) =>
    item.tag === 'figure' && !select(item.children, 'figcaption') ? item.children : item,
  );
  return createFigure(pictures, caption, 'gallery');
}

/** Creates a quotation with a link and the linked page's description, in place of a platform's preview card. */
export function createLinkCard(
  url: string | undefined,
  title: string | undefined,
  details: (string | undefined)[],
): HtmlElement {
  const link = createElement('a', { href: url }, [title ?? url ?? '']);
  const lines = [link, ...details.filter((line) => line !== undefined)];
  return createElement(
    'blockquote',
    {},
    lines.map((line) => createElement('p', {}, [line])),
  );
}

export function createMediaPlayer(tag: 'audio' | 'video', src: string | undefined, poster?: string): HtmlElement {
  return createElement(tag, { controls: '', preload: 'none', src, poster });
}

/** Creates a player for a YouTube or Vimeo address, and a link for any other, since no service is asked for its markup. */
export function createEmbed(url: string): HtmlElement {
  const youTubeId = YOUTUBE_URL.exec(url)?.[1];
  const vimeoId = VIMEO_URL.exec(url)?.[1];
  const start = /[?&](?:t|start)=(\d+)s?(?:&|$)/.exec(url)?.[1];
  if (youTubeId) {
    return createFrame(
      `https://www.youtube-nocookie.com/embed/${youTubeId}${start ? `?start=${start}` : ''}`,
      'YouTube',
    );
  }
  if (vimeoId) return createFrame(`https://player.vimeo.com/video/${vimeoId}?dnt=1`, 'Vimeo');
  return createElement('a', { href: url }, [url]);
}

function createFrame(src: string, title: string): HtmlElement {
  return createElement('iframe', { src, title, width: '560', height: '315', loading: 'lazy', allowfullscreen: '' });
}

/** Creates the list of a text's footnotes. Each has the id to which its mark in the text links. */
export function createFootnoteList(notes: { id?: string; content: HtmlNode[] }[]): HtmlElement {
  const items = notes.map(({ id, content }) => createElement('li', { id }, content));
  return createElement('div', { class: 'footnotes' }, [createElement('ol', {}, items)]);
}
