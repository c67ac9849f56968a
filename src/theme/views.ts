import { type Alias, listCaseOnlyAliases } from '../model/aliases.ts';
import { listListings } from '../model/listing.ts';
import type { Post, PostType } from '../model/post.ts';
import type { Page, Site, TagListing } from '../model/site.ts';
import {
  type IndexPage,
  type ListText,
  listSeriesParts,
  type PostGroup,
  type Translation,
} from '../model/structure.ts';
import type { Tag } from '../model/tag.ts';
import { collectPostGroupLinks, type GroupLink, listTopGroupLinks, type PostGroupLinks } from './post-groups.ts';

// Lists the HTML pages of a site as views. A view is the plain data that the theme needs to render one page.
// Sites' own components and plugins read these types, so their field names are public.
// A site path is an address below the site's URL, such as `/tags/`.

/** The value of `Astro.locals.tentpost`, which every component can read. */
export interface PageContext {
  site: Site;
  view: PageView;
  /** The site path of the theme's stylesheet. */
  stylesheet: string;
  /** The site path of the script that loads responses, if the site has a companion. */
  script?: string;
  /** The site path of the script that adds copy buttons to code blocks. */
  copyScript?: string;
  /** The data that plugins have added for this page. */
  data: PluginPageData;
  /** The HTML that plugins have added to each slot of this page. */
  slots: { [Name in SlotName]?: string };
}

export interface PluginPageData {
  /** An image, by site path, that replaces the page's own in link previews. */
  image?: { path: string; width: number; height: number; alt?: string };
  [key: string]: unknown;
}

/** The places in a page where plugins can insert HTML. */
export const SLOT_NAMES = [
  'head',
  'nav',
  'post:header',
  'post:footer',
  'page:header',
  'page:footer',
  'site:footer',
  'body:end',
] as const;
export type SlotName = (typeof SLOT_NAMES)[number];

/**
 * The data of one HTML page. It holds all that the page shows, except the site's settings, profile and menu,
 * so a build can tell from the view whether the page must be rendered again.
 */
export type PageView = ViewContent & {
  /** The index pages that are not empty, and so appear in the navigation. */
  sections: NavSection[];
};

export type PageViewByKind<Kind extends PageView['kind']> = Extract<PageView, { kind: Kind }>;
export type NavSection = 'archive' | 'photos' | 'tags';

type ViewContent =
  // `pinned` lists those of `posts` that are at the top because they are pinned.
  | ({ kind: 'home'; pinned?: Post[] } & ListPage)
  // Only the first page has the `text` of the tag's `_index.md`.
  | ({ kind: 'tag'; tag: Tag; text?: ListText } & ListPage)
  | ({ kind: 'filter'; name: string } & ListPage)
  | ({ kind: 'type'; type: PostType } & ListPage)
  | GroupViewContent
  | ({ kind: 'index' } & IndexPage)
  | ({ kind: 'photos' } & ListPage)
  | { kind: 'tags'; path: string; tags: TagListing[] }
  | { kind: 'archive'; path: string; posts: Post[]; groups?: GroupLink[] }
  // `twins` lists the aliases that differ from their page only in case. The 404 page redirects them by script.
  | { kind: 'not-found'; path: string; twins: Alias[] }
  | { kind: 'page'; path: string; page: Page; translations?: Translation[] }
  | PostViewContent;

/** One page of a paginated list of posts. */
export interface ListPage {
  path: string;
  /** The path of the list's first page, from which the paths of its feeds are derived. */
  listPath: string;
  /** The page's number, starting at 1. */
  pageNumber: number;
  posts: Post[];
  newerPath?: string;
  olderPath?: string;
}

/** One page of a series or another group. Only the first page has the group's `text`. */
interface GroupViewContent extends ListPage, Pick<PostGroup, 'name' | 'description' | 'text' | 'lang'> {
  kind: 'group';
  /** The number of parts, if the group is a series. Its `posts` are then in reading order. */
  partCount?: number;
  /** The position in the series of the first of `posts`, starting at 1. */
  firstPartNumber?: number;
}

interface PostViewContent extends PostGroupLinks {
  kind: 'post';
  path: string;
  post: Post;
  /** The next older post or, in an album, the previous photo. */
  previous?: Post;
  next?: Post;
  /** The album that contains the post, if the post is one of an album's photos. */
  album?: Post;
  /** The slugs of the post's tags that have a page. A tag has a page only if a listed post uses it. */
  linkedTags: string[];
  /** Every version of the post, including this one, if it has translations. */
  translations?: Translation[];
}

export const SECTION_PATHS: Record<NavSection, string> = { archive: '/archive/', photos: '/photos/', tags: '/tags/' };

const POSTS_PER_PAGE = 20;
const PHOTOS_PER_PAGE = 60;

export function listPageViews(site: Site): PageView[] {
  const postsWithPhoto = site.posts.filter((post) => post.photo);
  const contents: ViewContent[] = [
    ...listHomePages(site),
    ...listListingPages(site),
    ...(site.structure?.indexes ?? []).map((index): ViewContent => ({ kind: 'index', ...index })),
    ...paginate(SECTION_PATHS.photos, postsWithPhoto, PHOTOS_PER_PAGE).map(
      (list): ViewContent => ({ kind: 'photos', ...list }),
    ),
    { kind: 'tags', path: SECTION_PATHS.tags, tags: site.tags },
    { kind: 'archive', path: SECTION_PATHS.archive, posts: site.posts, groups: listTopGroupLinks(site) },
    { kind: 'not-found', path: '/404.html', twins: listCaseOnlyAliases(site).filter(({ unlisted }) => !unlisted) },
    ...listPostPages(site),
    ...site.pages.map(
      (page): ViewContent => ({
        kind: 'page',
        path: page.path,
        page,
        translations: site.structure?.translations.get(page.path),
      }),
    ),
  ];

  const sections: NavSection[] = [];
  if (site.posts.length > 0) sections.push('archive');
  if (postsWithPhoto.length > 0) sections.push('photos');
  if (site.tags.length > 0) sections.push('tags');
  return contents.map((content) => ({ sections, ...content }));
}

/** Returns the pages of all posts. A pinned post moves to the top, so the number of pages stays the same. */
function listHomePages({ posts, structure }: Site): ViewContent[] {
  const pinnedIds = new Set(structure?.pinnedIds);
  const isPinned = ({ id }: Post): boolean => pinnedIds.has(id);
  const ordered = [...posts.filter(isPinned), ...posts.filter((post) => !isPinned(post))];
  return paginate('/', ordered).map((list) => ({ kind: 'home', ...list, pinned: list.posts.filter(isPinned) }));
}

/** Returns the pages of each tag, filter, post type and group. */
function listListingPages(site: Site): ViewContent[] {
  return listListings(site).flatMap(({ subject, path, posts }): ViewContent[] => {
    if (subject.kind === 'group') return listGroupPages(site, subject.group);
    const text = subject.kind === 'tag' && site.structure?.tagTexts?.get(subject.tag.slug);
    return paginate(path, posts).map((list) => ({
      ...subject,
      ...list,
      ...(text && list.pageNumber === 1 && { text }),
    }));
  });
}

function listGroupPages({ structure, lang: siteLang }: Site, group: PostGroup): GroupViewContent[] {
  if (!group.hasPage) return [];
  const { name, description, text, lang } = group;
  const parts = structure && group.readingOrder && listSeriesParts(group, structure.translations, siteLang);
  return paginate(group.path, parts ?? group.posts).map((list) => ({
    kind: 'group',
    ...list,
    name,
    description,
    text: list.pageNumber === 1 ? text : undefined,
    lang,
    partCount: parts?.length,
    firstPartNumber: parts && parts.findIndex((part) => list.posts.includes(part)) + 1,
  }));
}

/**
 * Splits a list into pages. An empty list still gets a first page.
 * The remainder goes on the second page instead of the last. A new post therefore changes only the first two pages, and
 * the later pages shift only when there are enough posts for one more.
 */
function paginate(listPath: string, posts: Post[], size = POSTS_PER_PAGE): ListPage[] {
  // For example, 75 posts in pages of 20 are split into 20, 35 and 20.
  const fullPageCount = Math.floor(posts.length / size);
  const pageCount = posts.length > size ? Math.max(2, fullPageCount) : 1;
  const findStartIndex = (pageIndex: number): number => {
    // The first two pages are counted from the start of the list, and the others from its end.
    if (pageIndex < 2) return pageIndex * size;
    return posts.length - (pageCount - pageIndex) * size;
  };
  const toPath = (pageNumber: number): string => (pageNumber === 1 ? listPath : `${listPath}page/${pageNumber}/`);
  const paths = Array.from({ length: pageCount }, (_, index) => toPath(index + 1));
  return paths.map((path, index) => ({
    path,
    listPath,
    pageNumber: index + 1,
    posts: posts.slice(findStartIndex(index), findStartIndex(index + 1)),
    newerPath: paths[index - 1],
    olderPath: paths[index + 1],
  }));
}

/** Returns a page for each listed post, each unlisted post and each photo of an album. */
function listPostPages(site: Site): PostViewContent[] {
  const tagsWithPage = new Set(site.tags.map((tag) => tag.slug));
  const groupLinks = collectPostGroupLinks(site);
  const toPostPage = (
    post: Post,
    neighbours: Pick<PostViewContent, 'previous' | 'next' | 'album'> = {},
  ): PostViewContent => {
    const linkedTags = post.tags.map((tag) => tag.slug).filter((slug) => tagsWithPage.has(slug));
    const translations = site.structure?.translations.get(post.path);
    return { kind: 'post', path: post.path, post, linkedTags, translations, ...groupLinks.get(post), ...neighbours };
  };

  // `posts` is sorted newest first, so the previous post is the one after it in the list.
  const { posts, unlisted } = site;
  return [
    ...posts.map((post, index) => toPostPage(post, { previous: posts[index + 1], next: posts[index - 1] })),
    ...unlisted.map((post) => toPostPage(post)),
    ...[...posts, ...unlisted].flatMap((album) =>
      album.photos.map((photo, index, photos) =>
        toPostPage(photo, { album, previous: photos[index - 1], next: photos[index + 1] }),
      ),
    ),
  ];
}

/**
 * Returns the view's post if readers can respond to it. The companion server knows only the posts in the site's
 * manifest, which leaves out drafts, unlisted posts and the photos of albums.
 */
export function findRespondablePost(view: PageView): Post | undefined {
  return view.kind === 'post' && !view.album && !view.post.unlisted && !view.post.draft ? view.post : undefined;
}
