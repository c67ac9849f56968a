import type { PluggableList } from 'unified';
import type { z } from 'zod';
import type { Target } from '../config/target.ts';
import type { Body } from '../model/body.ts';
import type { Post } from '../model/post.ts';
import type { Page, Publisher, Site } from '../model/site.ts';
import type { Storage } from '../storage/storage.ts';
import type { Data, SlotName, View } from '../theme/views.ts';

type Eventually<Value> = Value | Promise<Value>;

/** The last argument of every function of a plugin's. */
export interface Tools<Options = unknown> {
  /** As its `schema` gave them. */
  options: Options;
  /** The site's folder. */
  root: string;
  /** The site's language. */
  lang: string;
  /** A folder of the plugin's own, which may be emptied at any time, and is when the plugin or its options change. */
  readonly cacheDir: string;
  /** The link to a site path such as `/about/`, with the base path. */
  href(path: string): string;
  /** The link to one of the plugin's `assets`, with the base path or on `assetsUrl`. */
  asset(name: string): string;
}

/** What a page is about. `post` or `page` is there if it shows one. */
export interface Subject {
  site: Site;
  view: View;
  post?: Post;
  page?: Page;
  /** The texts that the page shows whole. They tell whether it needs a plugin's stylesheet. */
  bodies: Body[];
}

export type { Data };

/** What a deploy meant to readers: the URLs of the posts that came, changed and went. */
export interface News {
  url: string;
  added: string[];
  updated: string[];
  removed: string[];
}

/** A reply, like, repost or mention, or a post for the inbox. */
interface ReceivedResponse {
  protocol: string;
  kind: string;
  /** `held`, `approved`, `rejected` or `inbox`. */
  state: string;
  postId?: string;
  author: { id: string; name: string; url: string };
  url: string;
  /** Sanitized. */
  html: string;
  text: string;
}

type ViewHooks<Options> = {
  [Kind in View['kind'] as `context:${Kind}`]: (
    data: Data,
    subject: Subject,
    tools: Tools<Options>,
  ) => Eventually<Data>;
};

export interface Hooks<Options = unknown> extends ViewHooks<Options> {
  'post:transform': (post: Post, tools: Tools<Options>) => Eventually<Post>;
  'context:global': (data: Data, site: Site, tools: Tools<Options>) => Eventually<Data>;
  'context:render': (data: Data, subject: Subject, tools: Tools<Options>) => Eventually<Data>;
  'storage:open': (target: Target, tools: Tools<Options>) => Eventually<Storage | undefined>;
  'publish:done': (news: News, tools: Tools<Options>) => unknown;
  'response:received': (response: ReceivedResponse, tools: Tools<Options>) => unknown;
}

/** A file's content, or a page in the theme. */
export type RouteContent = string | Uint8Array | { title: string; html: string };

type Routes<Options> = Record<string, (site: Site, tools: Tools<Options>) => Eventually<RouteContent>>;

/** Zod, and a kind of value for a path, which it makes absolute from the site's folder. */
export interface SchemaTools {
  z: typeof z;
  path: z.ZodType<string, string>;
}

type Shape = (tools: SchemaTools) => z.ZodRawShape;
type Extensions<Options> = PluggableList | ((tools: Tools<Options>) => Eventually<PluggableList>);

export interface Plugin<Options = unknown> {
  name: string;
  /** Checks the options that the site gives, and fills in their defaults. */
  schema?: (tools: SchemaTools) => z.ZodType<Options>;
  hooks?: Partial<Hooks<Options>>;
  /** By site path. A function gives them, for paths that depend on the site. */
  routes?: Routes<Options> | ((site: Site, tools: Tools<Options>) => Eventually<Routes<Options>>);
  /** By method and path, such as `'GET /visits'`. */
  companionRoutes?: Record<string, (request: Request, site: Publisher, tools: Tools<Options>) => Eventually<Response>>;
  /** Each gives HTML, which is not escaped. */
  slots?: {
    [Name in SlotName]?: (subject: Subject & { data: Data }, tools: Tools<Options>) => Eventually<string | undefined>;
  };
  /** Files by name. They are published side by side, so one can name another by a relative URL. */
  assets?: Record<string, string | URL>;
  /** More keys for every post's front matter. They are checked, and found in `post.extra`. */
  fields?: Shape;
  /** By the name that `type` takes. Each is a custom Tent type whose content is its `fields`. */
  postTypes?: Record<string, { uri: string; fields?: Shape }>;
  remarkPlugins?: Extensions<Options>;
  rehypePlugins?: Extensions<Options>;
}
