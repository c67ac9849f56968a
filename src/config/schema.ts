import { z } from 'zod';
import { DEFAULT_IMAGE_SETTINGS } from '../media/settings.ts';
import { toTag } from '../model/tag.ts';
import { deployTargetSchema } from './deploy-target.ts';
import { documentedObject } from './documented-object.ts';
import { extraFeedsSchema, groupsSchema, menuSchema } from './structure.ts';
import { themeSchema } from './theme.ts';
import { entitySchema, languageTagSchema, sitePathSchema, webUrlSchema } from './values.ts';

/** The site's URL when the config has no `url`. */
export const LOCAL_URL = 'http://localhost:4321/';

// The doc comments on the keys in this folder are the help that an editor shows to users of `defineConfig`. An error
// message continues a sentence that starts with the key.

/** A URL without a query or a fragment, normalized to end in exactly one slash. */
const siteUrlSchema = webUrlSchema
  .refine((url) => !/[?#]/.test(url), 'must not have a query or a fragment')
  .transform((url) => {
    const { origin, pathname } = new URL(url);
    return origin + pathname.replace(/\/*$/, '/');
  });

const timezoneSchema = z.string().refine(isTimezone, 'must be an IANA time zone, such as "Europe/Lisbon"');

const permalinkSchema = z
  .string()
  .refine((pattern) => pattern.includes(':slug'), 'must contain :slug, as in "/:year/:month/:slug/"')
  .refine(
    (pattern) => !/:(?!slug|year|month|day)/.test(pattern),
    'can only have the placeholders :slug, :year, :month and :day',
  )
  .refine((pattern) => sitePathSchema.safeParse(pattern).success, 'must be a path that stays inside the site');

const feedPathSchema = sitePathSchema.refine((path) => !path.endsWith('/'), 'must name a file, such as "/index.xml"');

const filterValuesSchema = z.array(z.string().min(1)).default([]);

/** A bare domain, without a scheme, port, user or path. It is converted to lower case and Punycode. */
const domainSchema = z
  .string()
  .refine(
    (name) => /^[^\s/:@]+$/.test(name) && URL.canParse(`http://${name}`),
    'must be a domain such as "example.org"',
  )
  .transform((name) => new URL(`http://${name}`).hostname);

const filtersSchema = z
  .array(
    documentedObject({
      /** The filter's title, from which its address `/filters/NAME/` is made. Required. */
      name: z.string().trim().min(1),
      /** `'show'` keeps only the posts that match, and `'block'` keeps all the others. Required. */
      type: z.enum(['show', 'block']),
      /**
       * Matches posts with one of these authors. A post without an `author` goes by the site's URL and the profile's
       * name and username. Default: `[]`.
       */
      user_ids: filterValuesSchema,
      /** Matches posts with one of these tags. Default: `[]`. */
      hashtags: filterValuesSchema,
      /**
       * Matches posts that link to, answer or share something on one of these domains or their subdomains. Default:
       * `[]`.
       */
      link_domains: z.array(domainSchema).default([]),
      /** Matches posts that mention one of these entity URLs, `@name@host` addresses or names. Default: `[]`. */
      mention_user_ids: filterValuesSchema,
    }),
  )
  .refine(
    (list) => new Set(list.map(({ name }) => toTag(name).slug)).size === list.length,
    'must each have a name of their own',
  );

/** The plugins that ship with Tentpost, which a config lists by name. */
export const BUNDLED_PLUGINS = ['search', 'math', 'toc', 'alerts', 'share-images', 'wikilinks'] as const;

/**
 * The schema of `tentpost.config.mjs`. The casts on imported schemas make the compiled declarations refer to those
 * schemas by name, since TypeScript drops doc comments when it inlines a type from another file.
 */
export const configSchema = documentedObject({
  /**
   * The URL of the site, such as `'https://example.org/'`. It may have a base path, such as `/blog/`. Default:
   * `'http://localhost:4321/'`, with a warning.
   */
  url: siteUrlSchema.optional(),
  /**
   * The value that feed ids are derived from, so that they survive a move to another domain. `tentpost init` writes a
   * UUID. Default: the host of `url`.
   */
  id: z.string().min(1).optional(),
  /** The title of the site. Default: the profile's name. */
  title: z.string().min(1).optional(),
  /**
   * The site's language tag, such as `'pt-BR'`, which sets the theme's strings, dates and direction. Default: `'en'`.
   */
  lang: languageTagSchema.default('en'),
  /** The IANA time zone of dates that are written without an offset, such as `'Europe/Lisbon'`. Default: `'UTC'`. */
  timezone: timezoneSchema.default('UTC'),
  /**
   * The Markdown dialect: `'tfm'` (Tent Flavored Markdown) or `'gfm'` (GitHub Flavored Markdown). A post can set its
   * own. Default: `'tfm'`.
   */
  flavor: z.enum(['tfm', 'gfm']).default('tfm'),
  /**
   * Whether straight quotes, `--`, `---` and `...` are shown as the quotation marks, dashes and ellipses of the post's
   * language. A language tag, such as `'en'`, gives every text the marks of that language. Default: `false`.
   */
  typography: z.union([z.boolean(), languageTagSchema]).default(false),
  /** Whether GitHub's emoji codes, such as `:smile:`, are shown as emoji. Default: `false`. */
  emoji: z.boolean().default(false),
  /**
   * The pattern of a post's address. It must have `:slug`, and may have `:year`, `:month` and `:day`. Default:
   * `'/posts/:slug/'`.
   */
  permalink: permalinkSchema.default('/posts/:slug/'),
  /**
   * The people whom posts can mention by name: `{ ana: 'https://ana.example' }` makes `@ana` a mention. Each value is a
   * URL or an `@name@host` address. Default: `{}`.
   */
  people: z.record(z.string(), entitySchema).default({}),
  /**
   * Filters over the posts, in App.net's format. Each gets a page and three feeds at `/filters/NAME/`. A post matches
   * if any one value applies to it. Default: `[]`.
   */
  filters: filtersSchema.default([]),
  /**
   * The links of the header, in order: files such as `'about.md'`, addresses such as `'/archive/'`, URLs, or
   * `{ label, href }`. Default: the archive, photos, tags and a few pages.
   */
  menu: menuSchema.optional() as z.ZodOptional<typeof menuSchema>,
  /**
   * Lists of posts that each get a page and three feeds: `{ folder: 'gear' }` or `{ key: 'categories' }`. Default:
   * `[]`.
   */
  groups: groupsSchema.default([]) as z.ZodDefault<typeof groupsSchema>,
  /** The length and addresses of the feeds. Default: 20 posts, at `/feed.xml`, `/rss.xml` and `/feed.json`. */
  feeds: documentedObject({
    /** How many posts a feed holds, from 1 to 1000. Default: `20`. */
    limit: z.int().min(1).max(1000).default(20),
    /** The path of the site's Atom feed. Default: `'/feed.xml'`. */
    atom: feedPathSchema.default('/feed.xml'),
    /** The path of the site's RSS feed. Default: `'/rss.xml'`. */
    rss: feedPathSchema.default('/rss.xml'),
    /** The path of the site's JSON Feed. Default: `'/feed.json'`. */
    json: feedPathSchema.default('/feed.json'),
    /**
     * The URL of a WebSub hub, which the three main feeds advertise and a deploy pings. Default: the companion's hub,
     * or none without a companion.
     */
    hub: webUrlSchema.transform((url) => new URL(url).href).optional(),
    /**
     * Further addresses for feeds, such as those of an earlier site: `{ path: '/all.xml', format: 'rss' }`. Default:
     * none.
     */
    extra: extraFeedsSchema.optional() as z.ZodOptional<typeof extraFeedsSchema>,
  }).prefault({}),
  /**
   * The sizes and formats in which images are published. Default:
   * `{ widths: [480, 960, 1600], avif: false, quality: 80 }`.
   */
  images: documentedObject({
    /** The widths to offer, in pixels from 16 to 8192. An image is never enlarged. Default: `[480, 960, 1600]`. */
    widths: z.array(z.int().min(16).max(8192)).min(1).default(DEFAULT_IMAGE_SETTINGS.widths),
    /** Whether to offer AVIF too, which is smaller but far slower to encode. Default: `false`. */
    avif: z.boolean().default(DEFAULT_IMAGE_SETTINGS.avif),
    /** The quality of JPEG and WebP, from 1 to 100. AVIF gets the equivalent on its own scale. Default: `80`. */
    quality: z.int().min(1).max(100).default(DEFAULT_IMAGE_SETTINGS.quality),
  }).prefault({}),
  /**
   * The URL of another origin, such as a CDN, that serves the site's `/media/` and `/theme/`. Default: none, so the
   * site serves them.
   */
  assetsUrl: siteUrlSchema.optional(),
  /** Changes to the theme: colours, fonts, stylesheets, navigation, components and strings. Default: `{}`. */
  theme: themeSchema.prefault({}) as z.ZodPrefault<typeof themeSchema>,
  /** The definitions of shortcodes by name. `UserConfig` gives this key its type and its help. */
  shortcodes: z
    .record(
      z.string(),
      z.unknown().refine((value) => typeof value === 'function', 'must be a function'),
    )
    .default({}),
  /** The plugins, which `loadPlugins` validates. `UserConfig` gives this key its type and its help. */
  plugins: z.array(z.unknown()).default([]),
  /**
   * Where `tentpost publish` deploys: a folder, an S3 bucket, a Swift container or a plugin's storage. Default: the
   * folder `dist/`.
   */
  deploy: deployTargetSchema.optional() as z.ZodOptional<typeof deployTargetSchema>,
  /**
   * Turns on the companion, the server that handles followers, responses and apps. `{}` is for one on the site's own
   * origin. Default: none.
   */
  companion: documentedObject({
    /** The companion's origin, without a path. Default: the site's origin. */
    url: siteUrlSchema.refine((url) => new URL(url).pathname === '/', 'must be an origin, without a path').optional(),
    /**
     * With `'hold'`, a stranger's text waits for the owner's approval. With `'open'`, it is shown at once. Default:
     * `'hold'`.
     */
    moderation: z.enum(['hold', 'open']).default('hold'),
    /** Whether authorized apps may write posts, which the companion commits to git. Default: `false`. */
    apps: z.boolean().default(false),
  }).optional(),
});

/** The config as an author writes it. */
export type ConfigInput = z.input<typeof configSchema>;
/** The config after validation, with the defaults filled in. */
export type Config = z.output<typeof configSchema>;

/** Returns the companion's origin, ending in a slash, or undefined if the site has no companion. */
export function resolveCompanionUrl({ companion }: Config, siteUrl: string): string | undefined {
  return companion && (companion.url ?? new URL('/', siteUrl).href);
}

function isTimezone(name: string): boolean {
  try {
    new Intl.DateTimeFormat('en', { timeZone: name });
    return true;
  } catch {
    return false;
  }
}
