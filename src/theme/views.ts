import { type Alias, twinAliasesOf } from '../model/aliases.ts';
import { filterPath, tagPath, typePath } from '../model/paths.ts';
import { POST_TYPES, type Post, type PostType } from '../model/post.ts';
import type { Page, Site, TagListing } from '../model/site.ts';
import type { Tag } from '../model/tag.ts';

/** What every component finds in `Astro.locals.tentpost`. */
export interface PageContext {
  site: Site;
  view: View;
  /** Site paths. */
  stylesheet: string;
  script?: string;
  /** What the plugins' context hooks gave. */
  data: Data;
  /** The plugins' HTML. */
  slots: { [Name in SlotName]?: string };
}

export interface Data {
  /** The picture for link previews, by its site path, in place of the page's own. */
  image?: { path: string; width: number; height: number; alt?: string };
  [key: string]: unknown;
}

/** Where plugins can add to a page. */
export const SLOTS = [
  'head',
  'nav',
  'post:header',
  'post:footer',
  'page:header',
  'page:footer',
  'site:footer',
  'body:end',
] as const;
export type SlotName = (typeof SLOTS)[number];

/** One HTML page. It carries all that the page shows, but for the site's settings, profile and pages. */
export type View = Subject & {
  /** The indexes that have something in them, and so a place in the navigation. */
  sections: Section[];
};

export type ViewOf<Kind extends View['kind']> = Extract<View, { kind: Kind }>;
export type Section = 'archive' | 'photos' | 'tags';

type Subject =
  | ({ kind: 'home' } & ListPage)
  | ({ kind: 'tag'; tag: Tag } & ListPage)
  | ({ kind: 'filter'; name: string } & ListPage)
  | ({ kind: 'type'; type: PostType } & ListPage)
  | ({ kind: 'photos' } & ListPage)
  | { kind: 'tags'; path: string; tags: TagListing[] }
  | { kind: 'archive'; path: string; posts: Post[] }
  | { kind: 'not-found'; path: string; twins: Alias[] }
  | { kind: 'page'; path: string; page: Page }
  | PostSubject;

export interface ListPage {
  path: string;
  /** The path of the list's first page, which its feeds go by. */
  listPath: string;
  /** From 1. */
  pageNumber: number;
  posts: Post[];
  newerPath?: string;
  olderPath?: string;
}

interface PostSubject {
  kind: 'post';
  path: string;
  post: Post;
  /** The older post or, in an album, the photo before. */
  previous?: Post;
  next?: Post;
  album?: Post;
  /** The slugs of the post's tags that have a page. Only a listed post gives a tag one. */
  linkedTags: string[];
}

export const SECTION_PATHS: Record<Section, string> = { archive: '/archive/', photos: '/photos/', tags: '/tags/' };

const POSTS_PER_PAGE = 20;
const PHOTOS_PER_PAGE = 60;

export function viewsOf(site: Site): View[] {
  const pictured = site.posts.filter((post) => post.photo);
  const subjects: Subject[] = [
    ...timelines(site),
    ...paged(SECTION_PATHS.photos, pictured, PHOTOS_PER_PAGE).map((list): Subject => ({ kind: 'photos', ...list })),
    { kind: 'tags', path: SECTION_PATHS.tags, tags: site.tags },
    { kind: 'archive', path: SECTION_PATHS.archive, posts: site.posts },
    { kind: 'not-found', path: '/404.html', twins: twinAliasesOf(site).filter(({ unlisted }) => !unlisted) },
    ...postSubjects(site),
    ...site.pages.map((page): Subject => ({ kind: 'page', path: page.path, page })),
  ];

  const sections: Section[] = [];
  if (site.posts.length > 0) sections.push('archive');
  if (pictured.length > 0) sections.push('photos');
  if (site.tags.length > 0) sections.push('tags');
  return subjects.map((subject) => ({ sections, ...subject }));
}

function timelines(site: Site): Subject[] {
  const home = paged('/', site.posts).map((list): Subject => ({ kind: 'home', ...list }));
  const byTag = site.tags.flatMap(({ posts, ...tag }) =>
    paged(tagPath(tag), posts).map((list): Subject => ({ kind: 'tag', tag, ...list })),
  );
  const byType = POST_TYPES.flatMap((type) => {
    const posts = site.posts.filter((post) => post.type === type);
    return paged(typePath(type), posts).map((list): Subject => ({ kind: 'type', type, ...list }));
  });
  const byFilter = site.filters.flatMap((filter) =>
    paged(filterPath(filter), filter.posts).map((list): Subject => ({ kind: 'filter', name: filter.name, ...list })),
  );
  return [...home, ...byTag, ...byFilter, ...byType];
}

/**
 * An empty list still has its first page. The second takes what is left over, so that a new post changes two pages,
 * and moves all the others along only when it fills one.
 */
function paged(listPath: string, posts: Post[], size = POSTS_PER_PAGE): ListPage[] {
  const count = posts.length > size ? Math.max(2, Math.floor(posts.length / size)) : 1;
  const startOf = (index: number): number => (index < 2 ? index * size : posts.length - (count - index) * size);
  const paths = Array.from({ length: count }, (_, index) => (index ? `${listPath}page/${index + 1}/` : listPath));
  return paths.map((path, index) => ({
    path,
    listPath,
    pageNumber: index + 1,
    posts: posts.slice(startOf(index), startOf(index + 1)),
    newerPath: paths[index - 1],
    olderPath: paths[index + 1],
  }));
}

function postSubjects(site: Site): PostSubject[] {
  const tagsWithPage = new Set(site.tags.map((tag) => tag.slug));
  const subjectOf = (post: Post, around: Pick<PostSubject, 'previous' | 'next' | 'album'> = {}): PostSubject => {
    const linkedTags = post.tags.map((tag) => tag.slug).filter((slug) => tagsWithPage.has(slug));
    return { kind: 'post', path: post.path, post, linkedTags, ...around };
  };

  const { posts, unlisted } = site;
  return [
    ...posts.map((post, index) => subjectOf(post, { previous: posts[index + 1], next: posts[index - 1] })),
    ...unlisted.map((post) => subjectOf(post)),
    ...[...posts, ...unlisted].flatMap((album) =>
      album.photos.map((photo, index, photos) =>
        subjectOf(photo, { album, previous: photos[index - 1], next: photos[index + 1] }),
      ),
    ),
  ];
}

/** The page's post, if a companion would know of it. It knows what the manifest lists, and so no photo of an album. */
export function answerablePost(view: View): Post | undefined {
  return view.kind === 'post' && !view.album && !view.post.unlisted && !view.post.draft ? view.post : undefined;
}
