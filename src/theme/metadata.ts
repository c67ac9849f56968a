import { getStrings } from '../language/strings.ts';
import { type FeedPaths, feedPaths } from '../model/paths.ts';
import type { Photo, Post } from '../model/post.ts';
import { findPreviewPicture, getPreviewRendition, type PreviewPicture } from '../model/preview-picture.ts';
import type { Site } from '../model/site.ts';
import { formatPostDescription, formatPostLabel } from './labels.ts';
import type { PageView } from './views.ts';

/** What a page tells browsers, search engines and link previews about itself. */
export interface PageMetadata {
  /** The page's title, without the site's name appended. */
  title: string;
  description: string;
  /** The image for link previews: the page's own, or else the site's cover. It is never an SVG. */
  banner?: Photo;
  /** A cover that is hosted elsewhere, which link previews show in place of `banner`. */
  remoteBanner?: { url: string; alt: string };
  /** Whether search engines may index the page. */
  indexed: boolean;
  /** The feeds that the page advertises. A list's own feeds come before the site's. */
  feeds: { title: string; paths: FeedPaths }[];
}

export function buildPageMetadata(site: Site, view: PageView): PageMetadata {
  const strings = getStrings(site);
  const { bio, cover } = site.profile;
  const title = formatPageTitle(site, view);
  const siteFeeds = { title: site.title, paths: feedPaths(site, '/') };
  const common: PageMetadata = {
    title:
      'pageNumber' in view && view.pageNumber > 1
        ? `${title} · ${strings.pageNumber({ number: view.pageNumber })}`
        : title,
    description: bio.text.replace(/\s+/g, ' ').trim(),
    banner: cover && getPreviewRendition(cover) && { image: cover, alt: '' },
    indexed: view.kind !== 'not-found',
    feeds: [siteFeeds],
  };

  switch (view.kind) {
    case 'post':
      return {
        ...common,
        description: formatPostDescription(site, view.post),
        ...toBannerFields(findPreviewPicture(view.post)),
        indexed: isPublic(view.post),
        feeds: view.language ? [siteFeeds, describeFeeds(site, view.language.name, view.language.path)] : [siteFeeds],
      };
    case 'page':
      return {
        ...common,
        description: view.page.excerpt,
        ...toBannerFields(findPreviewPicture(view.page)),
        indexed: isPublic(view.page),
      };
    case 'tag':
      return {
        ...common,
        description: view.text?.excerpt || common.description,
        feeds: [describeFeeds(site, title, view.listPath), siteFeeds],
      };
    case 'filter':
    case 'type':
      return { ...common, feeds: [describeFeeds(site, title, view.listPath), siteFeeds] };
    case 'group':
      return {
        ...common,
        description: view.description || view.text?.excerpt || common.description,
        feeds: [describeFeeds(site, title, view.listPath), siteFeeds],
      };
    case 'index':
      return { ...common, description: view.description || view.text?.excerpt || common.description };
    default:
      return common;
  }
}

function describeFeeds(site: Site, listTitle: string, listPath: string): PageMetadata['feeds'][number] {
  return { title: `${listTitle} · ${site.title}`, paths: feedPaths(site, listPath) };
}

function formatPageTitle(site: Site, view: PageView): string {
  const strings = getStrings(site);
  switch (view.kind) {
    case 'home':
      return site.title;
    case 'post':
      return formatPostLabel(site, view.post);
    case 'page':
      return view.page.title;
    case 'tag':
      return strings.tagged({ name: view.tag.name });
    case 'filter':
    case 'group':
      return view.name;
    case 'index':
      return view.title;
    case 'type':
      return strings[`${view.type}List`];
    case 'not-found':
      return strings.notFound;
    default:
      return strings[view.kind];
  }
}

function toBannerFields(picture: PreviewPicture | undefined): Pick<PageMetadata, 'banner' | 'remoteBanner'> {
  if (picture?.image) return { banner: { image: picture.image, alt: picture.alt } };
  return picture?.url ? { remoteBanner: { url: picture.url, alt: picture.alt } } : {};
}

function isPublic({ draft, unlisted }: Pick<Post, 'draft' | 'unlisted'>): boolean {
  return !draft && !unlisted;
}
