import type { PluggableList } from 'unified';
import type { z } from 'zod';
import type { DeployTarget } from '../config/deploy-target.ts';
import type { Body } from '../model/body.ts';
import type { Post } from '../model/post.ts';
import type { Page, Site, SiteIdentity } from '../model/site.ts';
import type { Storage } from '../storage/storage.ts';
import type { HtmlTemplate, html } from '../tfm/shortcodes/template.ts';
import type { PageView, PluginPageData, SlotName } from '../theme/views.ts';

// The types that plugin authors write against. docs/plugins.md describes them for users.

type MaybePromise<Value> = Value | Promise<Value>;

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
export interface PageSubject {
  site: Site;
  view: PageView;
  post?: Post;
  page?: Page;
  /** The texts that the page shows in full. A plugin can check them to decide whether the page needs its stylesheet. */
  bodies: Body[];
}

export type { PluginPageData };

/**
 * What a deploy changed for readers: the site's `url`, and the URLs of the posts that were added, updated and removed.
 */
export interface PublishSummary {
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
  [Kind in PageView['kind'] as `context:${Kind}`]: (
    data: PluginPageData,
    subject: PageSubject,
    tools: Tools<Options>,
  ) => MaybePromise<PluginPageData>;
};

/** The Markdown of a post, a page or the profile. `path` is relative to `content/`. */
interface MarkdownText {
  path: string;
  markdown: string;
}

/** A post or page that this build publishes, before any plugin has changed its Markdown. */
export interface PublishedSource extends MarkdownText {
  title?: string;
  /** The front-matter keys that Tentpost does not know. */
  extra: Record<string, unknown>;
  /** Whether another page may show this text: it is not unlisted, and has no content warning. */
  isQuotable: boolean;
}

interface MarkdownContext {
  sources: PublishedSource[];
  /** The paths of the files under `content/` that are not Markdown. */
  files: string[];
  /** Reports a warning about a line of the Markdown, counted from 1. */
  warn(line: number, cause: string, fix: string): void;
}

export interface PluginHooks<Options = unknown> extends ViewHooks<Options> {
  /** Returns true to make the build ignore a file, given its path under `content/`. */
  'file:exclude': (path: string, tools: Tools<Options>) => MaybePromise<boolean | undefined>;
  /** Changes a post's or page's front matter before it is validated. `files` lists every path under `content/`. */
  'front-matter:transform': (
    frontMatter: Record<string, unknown>,
    context: { path: string; files: string[] },
    tools: Tools<Options>,
  ) => MaybePromise<Record<string, unknown>>;
  /** Changes a text's Markdown before it is compiled. Runs in every build. */
  'markdown:transform': (
    text: MarkdownText,
    context: MarkdownContext,
    tools: Tools<Options>,
  ) => MaybePromise<MarkdownText>;
  /** Changes a post after it is read. Must return the post. */
  'post:transform': (post: Post, tools: Tools<Options>) => MaybePromise<Post>;
  /** Adds to the data of every page. Runs once for the site, before the other `context:` hooks. */
  'context:global': (data: PluginPageData, site: Site, tools: Tools<Options>) => MaybePromise<PluginPageData>;
  /** Adds to the data of each page, after the hook for the page's kind. */
  'context:render': (data: PluginPageData, subject: PageSubject, tools: Tools<Options>) => MaybePromise<PluginPageData>;
  /** Returns a storage back end for the config's `deploy`, or undefined to leave the target to others. */
  'storage:open': (target: DeployTarget, tools: Tools<Options>) => MaybePromise<Storage | undefined>;
  /** Runs after a deploy. */
  'publish:done': (summary: PublishSummary, tools: Tools<Options>) => unknown;
  /** Runs in the companion when it receives a response. */
  'response:received': (response: ReceivedResponse, tools: Tools<Options>) => unknown;
}

/** What the definition of a shortcode receives for one use of it. */
export interface ShortcodeCall {
  /** The arguments as text: positional ones as `args[0]`, `args[1]` and so on, and named ones by name. */
  args: Record<string, string | undefined>;
  /** The text between a pair of tags, which is rendered as Markdown where it is put in an `html` template. */
  inner?: HtmlTemplate;
  /** The text between a pair of tags, as typed. */
  rawInner?: string;
  /** The front matter of the post or page, with its keys as the file spells them. */
  frontMatter: Record<string, unknown>;
  /** The template tag that makes markup. It escapes each value, unless that is wrapped in `html.unsafe()`. */
  html: typeof html;
}

/** Returns an `html` template, or a string to show as text, or undefined to leave the shortcode as typed. */
export type Shortcode = (call: ShortcodeCall) => unknown;

/** What a plugin's route returns: the content of a file, or a title and HTML to show as a page of the theme. */
export type RouteContent = string | Uint8Array | { title: string; html: string };

type Routes<Options> = Record<string, (site: Site, tools: Tools<Options>) => MaybePromise<RouteContent>>;

/** What a plugin builds its schemas from: Zod, and a schema that resolves a path against the site's folder. */
export interface SchemaTools {
  z: typeof z;
  path: z.ZodType<string, string>;
}

/** Returns the Zod schemas of front-matter keys. */
type FieldsFactory = (tools: SchemaTools) => z.ZodRawShape;
type UnifiedPlugins<Options> = PluggableList | ((tools: Tools<Options>) => MaybePromise<PluggableList>);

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
  hooks?: Partial<PluginHooks<Options>>;
  /** Extra files and pages of the site, by site path. Use a function if the paths depend on the site. */
  routes?: Routes<Options> | ((site: Site, tools: Tools<Options>) => MaybePromise<Routes<Options>>);
  /** Request handlers for the companion, by method and path, such as `'GET /visits'`. */
  companionRoutes?: Record<
    string,
    (request: Request, site: SiteIdentity, tools: Tools<Options>) => MaybePromise<Response>
  >;
  /** Functions that return HTML for named places in the theme's pages. The HTML is not escaped. */
  slots?: {
    [Name in SlotName]?: (
      subject: PageSubject & { data: PluginPageData },
      tools: Tools<Options>,
    ) => MaybePromise<string | undefined>;
  };
  /** Files to publish, by name. They are published in one folder, so one can refer to another by a relative URL. */
  assets?: Record<string, string | URL>;
  /** More keys for every post's front matter. Their values are validated and put in `post.extra`. */
  fields?: FieldsFactory;
  /**
   * Custom Tent post types, by the name that a post gives as its `type`. The values of `fields` become
   * `post.custom.content`.
   */
  postTypes?: Record<string, { uri: string; fields?: FieldsFactory }>;
  /** The definitions of shortcodes, by name. One of the same name in the config takes precedence. */
  shortcodes?: Record<string, (call: ShortcodeCall, tools: Tools<Options>) => unknown>;
  /** Remark plugins, which extend the Markdown syntax or transform its tree. */
  remarkPlugins?: UnifiedPlugins<Options>;
  /** Rehype plugins, which transform the HTML tree of each text. */
  rehypePlugins?: UnifiedPlugins<Options>;
}
