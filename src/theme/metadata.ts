import { stringsOf } from '../language/strings.ts';
import { type FeedPaths, feedPaths } from '../model/paths.ts';
import type { Photo, Post } from '../model/post.ts';
import type { Site } from '../model/site.ts';
import { descriptionOf, labelOf } from './labels.ts';
import type { View } from './views.ts';

/** What a page tells browsers, search engines and link previews about itself. */
export interface Metadata {
  /** The page's title, without the site's name appended. */
  title: string;
  description: string;
  /** The image for link previews: the page's own, or else the site's cover. */
  banner?: Photo;
  /** Whether search engines may index the page. */
  indexed: boolean;
  /** The feeds that the page advertises. A list's own feeds come before the site's. */
  feeds: { title: string; paths: FeedPaths }[];
}

export function metadataOf(site: Site, view: View): Metadata {
  const strings = stringsOf(site);
  const { bio, cover } = site.profile;
  const title = titleOf(site, view);
  const siteFeeds = { title: site.title, paths: feedPaths(site, '/') };
  const common: Metadata = {
    title:
      'pageNumber' in view && view.pageNumber > 1
        ? `${title} · ${strings.pageNumber({ number: view.pageNumber })}`
        : title,
    description: bio.text.replace(/\s+/g, ' ').trim(),
    banner: cover && { image: cover, alt: '' },
    indexed: view.kind !== 'not-found',
    feeds: [siteFeeds],
  };

  switch (view.kind) {
    case 'post':
      return {
        ...common,
        description: descriptionOf(site, view.post),
        banner: pictureOf(view.post) ?? common.banner,
        indexed: isPublic(view.post),
      };
    case 'page':
      return {
        ...common,
        description: view.page.excerpt,
        banner: view.page.body.images[0] ?? common.banner,
        indexed: isPublic(view.page),
      };
    case 'tag':
    case 'filter':
    case 'type':
      return {
        ...common,
        feeds: [{ title: `${title} · ${site.title}`, paths: feedPaths(site, view.listPath) }, siteFeeds],
      };
    default:
      return common;
  }
}

function titleOf(site: Site, view: View): string {
  const strings = stringsOf(site);
  switch (view.kind) {
    case 'home':
      return site.title;
    case 'post':
      return labelOf(site, view.post);
    case 'page':
      return view.page.title;
    case 'tag':
      return strings.tagged({ name: view.tag.name });
    case 'filter':
      return view.name;
    case 'type':
      return strings[`${view.type}List`];
    case 'not-found':
      return strings.notFound;
    default:
      return strings[view.kind];
  }
}

/** Returns the post's photo or first image. A post with a content warning has none, since a preview would expose it. */
function pictureOf(post: Post): Photo | undefined {
  return post.contentWarning ? undefined : (post.photo ?? post.body.images[0]);
}

function isPublic({ draft, unlisted }: Pick<Post, 'draft' | 'unlisted'>): boolean {
  return !draft && !unlisted;
}
