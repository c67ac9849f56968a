import type { PluggableList } from 'unified';
import type { z } from 'zod';
import type { Target } from '../config/target.ts';
import type { Body } from '../model/body.ts';
import type { Post } from '../model/post.ts';
import type { Page, Publisher, Site } from '../model/site.ts';
import type { Storage } from '../storage/storage.ts';
import type { Data, SlotName, View } from '../theme/views.ts';

// The types that plugin authors write against. docs/plugins.md describes them for users.

type Eventually<Value> = Value | Promise<Value>;

/**
 * The helpers that a plugin's hooks, routes and slots receive as their last argument.
 *
 * @example
 * ```ts
 * import type { Tools } from 'tentpost';
 *
 * const archiveLink = (tools: Tools): string => `<a href="${tools.href('/archive/')}">Archive</a>`;
 * ```
 */
export interface Tools<Options = unknown> {
  /** The options from the site's config, as the plugin's `schema` parsed them. */
  options: Options;
  /** The absolute path of the site's folder. */
  root: string;
  /** The site's language tag. */
  lang: string;
  /**
   * A cache folder for this plugin alone. It is emptied when the plugin or its options change, and may be at any other
   * time.
   */
  readonly cacheDir: string;
  /** Returns the link to a site path such as `/about/`, with the base path. */
  href(path: string): string;
  /** Returns the link to one of the plugin's `assets`, with the base path or on `assetsUrl`. */
  asset(name: string): string;
}

/** Describes the page that is being rendered. `post` or `page` is set if the page shows a single one. */
export interface Subject {
  site: Site;
  view: View;
  post?: Post;
  page?: Page;
  /** The texts that the page shows in full. A plugin can check them to decide whether the page needs its stylesheet. */
  bodies: Body[];
}

export type { Data };

/**
 * What a deploy changed for readers: the site's `url`, and the URLs of the posts that were added, updated and removed.
 */
export interface News {
  url: string;
  added: string[];
  updated: string[];
  removed: string[];
}

/** A reply, like, repost or mention that the companion received, or a post for the owner's inbox. */
interface ReceivedResponse {
  protocol: string;
  kind: string;
  /** The moderation state: `held`, `approved`, `rejected` or `inbox`. */
  state: string;
  postId?: string;
  author: { id: string; name: string; url: string };
  url: string;
  /** The response's HTML, already sanitized. */
  html: string;
  text: string;
}

/** One hook for each kind of page, such as `context:post`, which adds to the data of pages of that kind. */
type ViewHooks<Options> = {
  [Kind in View['kind'] as `context:${Kind}`]: (
    data: Data,
    subject: Subject,
    tools: Tools<Options>,
  ) => Eventually<Data>;
};

export interface Hooks<Options = unknown> extends ViewHooks<Options> {
  /** Changes a post after it is read. Must return the post. */
  'post:transform': (post: Post, tools: Tools<Options>) => Eventually<Post>;
  /** Adds to the data of every page. Runs once for the site, before the other `context:` hooks. */
  'context:global': (data: Data, site: Site, tools: Tools<Options>) => Eventually<Data>;
  /** Adds to the data of each page, after the hook for the page's kind. */
  'context:render': (data: Data, subject: Subject, tools: Tools<Options>) => Eventually<Data>;
  /** Returns a storage back end for the config's `deploy`, or undefined to leave the target to others. */
  'storage:open': (target: Target, tools: Tools<Options>) => Eventually<Storage | undefined>;
  /** Runs after a deploy. */
  'publish:done': (news: News, tools: Tools<Options>) => unknown;
  /** Runs in the companion when it receives a response. */
  'response:received': (response: ReceivedResponse, tools: Tools<Options>) => unknown;
}

/** What a plugin's route returns: the content of a file, or a title and HTML to show as a page of the theme. */
export type RouteContent = string | Uint8Array | { title: string; html: string };

type Routes<Options> = Record<string, (site: Site, tools: Tools<Options>) => Eventually<RouteContent>>;

/** What a plugin builds its schemas from: Zod, and a schema that resolves a path against the site's folder. */
export interface SchemaTools {
  z: typeof z;
  path: z.ZodType<string, string>;
}

/** Returns the Zod schemas of front-matter keys. */
type Shape = (tools: SchemaTools) => z.ZodRawShape;
type Extensions<Options> = PluggableList | ((tools: Tools<Options>) => Eventually<PluggableList>);

/**
 * A plugin: a name, and any of the ways to extend a site.
 *
 * @example
 * ```ts
 * import type { Plugin } from 'tentpost';
 *
 * export const postCount: Plugin = {
 *   name: 'post-count',
 *   routes: { '/count.txt': (site) => String(site.posts.length) },
 * };
 * ```
 */
export interface Plugin<Options = unknown> {
  /** The name that messages use. It must be unique among the site's plugins. */
  name: string;
  /** Returns the Zod schema that validates the plugin's options and fills in their defaults. */
  schema?: (tools: SchemaTools) => z.ZodType<Options>;
  hooks?: Partial<Hooks<Options>>;
  /** Extra files and pages of the site, by site path. Use a function if the paths depend on the site. */
  routes?: Routes<Options> | ((site: Site, tools: Tools<Options>) => Eventually<Routes<Options>>);
  /** Request handlers for the companion, by method and path, such as `'GET /visits'`. */
  companionRoutes?: Record<string, (request: Request, site: Publisher, tools: Tools<Options>) => Eventually<Response>>;
  /** Functions that return HTML for named places in the theme's pages. The HTML is not escaped. */
  slots?: {
    [Name in SlotName]?: (subject: Subject & { data: Data }, tools: Tools<Options>) => Eventually<string | undefined>;
  };
  /** Files to publish, by name. They are published in one folder, so one can refer to another by a relative URL. */
  assets?: Record<string, string | URL>;
  /** More keys for every post's front matter. Their values are validated and put in `post.extra`. */
  fields?: Shape;
  /**
   * Custom Tent post types, by the name that a post gives as its `type`. The values of `fields` become
   * `post.custom.content`.
   */
  postTypes?: Record<string, { uri: string; fields?: Shape }>;
  /** Remark plugins, which extend the Markdown syntax or transform its tree. */
  remarkPlugins?: Extensions<Options>;
  /** Rehype plugins, which transform the HTML tree of each text. */
  rehypePlugins?: Extensions<Options>;
}
