import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../config/schema.ts';
import { readLog } from '../git/log.ts';
import type { MediaLibrary } from '../media/library.ts';
import { laterOf, newestFirst, type Post, utcOf } from '../model/post.ts';
import { Fault, type Place, type Problems } from '../model/problem.ts';
import type { Site } from '../model/site.ts';
import { amenderOf } from '../plugins/front-matter.ts';
import type { Plugins } from '../plugins/plugins.ts';
import { Addresses } from './addresses.ts';
import { type Catalog, catalogOf, readManuscripts } from './catalog.ts';
import { deletionsOf } from './deletions.ts';
import type { Entry } from './entry.ts';
import type { PostFields } from './fields.ts';
import { SiteFiles } from './files.ts';
import { isDropping, isHiddenName, scanFolder } from './folder.ts';
import { History } from './history/history.ts';
import { findRenames, type Rename } from './history/renames.ts';
import { type InternalLink, Linker } from './linker.ts';
import { makePage } from './page.ts';
import { makePost } from './post.ts';
import { formOf } from './post-type.ts';
import { blankProfile, makeProfile } from './profile.ts';
import type { Reading } from './reading.ts';
import { PROFILE_PATH } from './roles.ts';
import type { Source } from './source.ts';
import { Sources } from './sources.ts';
import { listFilters, listTags, tagsOf } from './tags.ts';
import { Texts } from './texts/texts.ts';
import { transformPost } from './transform.ts';

// The entry point of this folder. `readSite` lists the site's files (files/), parses each Markdown file (sources/,
// front-matter/), reads the git history (history/), resolves ids, dates and addresses (catalog.ts), compiles the texts
// (texts/), resolves their links (links/) and builds the model (assemble/).

export interface ReadOptions {
  root: string;
  cacheDir: string;
  config: Config;
  url: string;
  assetsUrl?: string;
  companionUrl?: string;
  /** Whether to include drafts and scheduled posts. */
  drafts: boolean;
  /**
   * Whether to load every text into memory at once, for a site that stays in use while its files change. Otherwise a
   * text is loaded only when it is needed.
   */
  holdTexts?: boolean;
  now: Date;
  media: MediaLibrary;
  plugins: Plugins;
}

/** The site's model, and what else a build needs to know about the content. */
export interface Content {
  site: Site;
  files: SiteFiles;
  /** The links from the content to this site, for the check for broken links. */
  links: InternalLink[];
  /**
   * Lists the links to this site that are written as absolute URLs. This loads every text, so only `tentpost check`
   * does it.
   */
  linksByFullUrl(): InternalLink[];
  /** Lists the ids that a URL fragment can refer to in the text of the post or page at a site path. */
  anchorsAt(path: string): string[] | undefined;
  /** How many files had to be parsed because they were not cached. */
  parsed: number;
  /** The posts that are left out because they are dated in the future. */
  scheduled: Entry[];
  /** When the first scheduled post is due, as a UTC timestamp. */
  nextDue?: string;
  /** The published files that seem to have been moved without an `id`. */
  renames: Rename[];
  /** Returns the location of a front-matter key in a file, whose path is relative to the site's root. */
  placeOfKey(file: string, key: string): Place;
}

export function requireContent(root: string): void {
  if (existsSync(join(root, 'content'))) return;
  const fix = "Start a site here with `tentpost init`, or name your site's folder with --root.";
  throw new Fault(`There is no content/ folder in ${root}.`, fix);
}

/**
 * Reads the site's files and git history into the model. A file that cannot be used is reported to `problems` and left
 * out.
 */
export async function readSite(options: ReadOptions, problems: Problems): Promise<Content> {
  const { root, config, url, assetsUrl, companionUrl, now, drafts, cacheDir, plugins } = options;
  const content = scanFolder(root, 'content', isHiddenName, problems);
  const publicFolder = scanFolder(root, 'public', isDropping, problems);
  const files = new SiteFiles(content, publicFolder, options.media, problems);
  const reader = new Sources(cacheDir, problems);
  const compiler = await Texts.open(cacheDir, config, plugins);
  compiler.holds = options.holdTexts ?? false;

  // Git is started without waiting for it, so that it and the compiler's threads run while the files are read.
  const log = readLog(root);
  // A failure is handled where the promise is awaited. This handler only prevents an unhandled rejection until then.
  log.catch(() => {});
  const amend = amenderOf(plugins);
  const onPost = (source: Source<PostFields>): void => compiler.foresee({ source, form: formOf(source.fields) });
  const manuscripts = await readManuscripts(content, reader, { drafts, amend, onPost }, problems);
  // The history can reuse a parsed post only if its fields come from its text alone. A plugin, or a `_drafts/` folder,
  // may have added others.
  const asWritten = amend ? [] : manuscripts.posts.filter(({ fields }) => !fields.draft);
  const known = new Map(asWritten.map((source) => [reader.blobIds.get(source), source]));
  const [history] = await Promise.all([
    History.read(root, cacheDir, log, { timezone: config.timezone, now }, known),
    compiler.catchUp(),
  ]);
  if (history.shallow) warnOfShallowClone(problems);
  const catalog = catalogOf(manuscripts, { config, history, now }, drafts, problems);

  const texts = [];
  for (const entry of catalog.entries) {
    const markup = await compiler.of({ source: entry.source, form: formOf(entry.source.fields) }, problems);
    texts.push({ markup, tags: tagsOf(entry.source.fields, markup), ...entry });
  }
  const pageTexts = [];
  for (const page of catalog.pages) {
    pageTexts.push({ ...page, markup: await compiler.of({ source: page.source, form: 'essay' }, problems) });
  }

  const listedTags = texts.flatMap(({ source, tags }) => (source.fields.unlisted ? [] : tags));
  const addresses = new Addresses(url, pathsOf(catalog), publicFolder);
  const linker = new Linker({ url, assetsUrl }, addresses, new Set(listedTags.map(({ slug }) => slug)));
  const siteId = config.id ?? new URL(url).host;
  const reading: Reading = { config, siteId, now, files, history, linker, problems };

  // A hook gets a plain copy of the lazy body, so that it can assign to the body's fields.
  const transformed = (post: Post): Post | Promise<Post> =>
    plugins.has('post:transform') ? transformPost(post, plugins, reading) : post;
  const [made, pages, profile] = await Promise.all([
    Promise.all(
      texts.map((text) =>
        makePost(text, text.markup, text.tags, reading).then(transformed).catch(reporter(text, problems)),
      ),
    ),
    Promise.all(pageTexts.map(({ source, path, markup }) => makePage(source, path, markup, reading))),
    catalog.profile
      ? makeProfile(catalog.profile, await compiler.of({ source: catalog.profile, form: undefined }, problems), reading)
      : { ...blankProfile(config.title), edits: history.profileEdits([PROFILE_PATH]) },
  ]);
  const all = made.filter((post) => post !== undefined).sort(newestFirst);
  const posts = all.filter((post) => !post.unlisted);
  const written = [...texts, ...pageTexts];
  const sources = new Map(written.map(({ source }) => [source.file, source]));
  const textsByPath = new Map(written.map(({ path, markup }) => [path, markup]));
  reader.save();
  compiler.save();

  const losses = history.losses(new Set(all.map(({ id }) => id)));
  const lasting = losses.filter(({ undone }) => !undone);
  const guids = new Set(all.map(({ guid }) => guid));
  const renames = await findRenames(root, history, lasting, catalog.entries);
  for (const { cause, fix, ...place } of renames) problems.warn(place, cause, fix);
  const created = history.founded ?? posts.at(-1)?.published.utc ?? utcOf(0);

  return {
    site: {
      url,
      assetsUrl,
      companionUrl,
      id: siteId,
      title: config.title ?? profile.name,
      lang: config.lang,
      timezone: config.timezone,
      feeds: { ...config.feeds, hub: config.feeds.hub ?? (companionUrl && `${companionUrl}hub`) },
      theme: { nav: config.theme.nav, strings: config.theme.strings },
      takesApps: config.companion?.apps ?? false,
      revision: history.revision ?? latestChange(posts),
      profile: { ...profile, created },
      posts,
      unlisted: all.filter((post) => post.unlisted),
      pages,
      tags: listTags(posts),
      filters: listFilters(config, posts, [url, profile.username, profile.name]),
      deleted: deletionsOf(lasting, siteId, guids),
      undone: deletionsOf(
        losses.filter(({ undone }) => undone),
        siteId,
        guids,
      ),
      tallies: history.tallies(),
    },
    files,
    links: linker.links,
    linksByFullUrl: () => written.flatMap(({ source, markup }) => linker.linksByFullUrl(source, markup)),
    anchorsAt: (path) => textsByPath.get(path)?.whole().anchors,
    parsed: Math.max(reader.parsed, compiler.parsed),
    scheduled: catalog.scheduled,
    nextDue: catalog.scheduled.map(({ published }) => published.utc).sort()[0],
    renames,
    placeOfKey: (file, key) => sources.get(file)?.placeOfKey(key) ?? { file },
  };
}

function warnOfShallowClone(problems: Problems): void {
  problems.warn(
    {},
    'This is a shallow clone. Peers will not hear of earlier edits and deletions, and posts may lose their `updated`.',
    'Fetch the history: `git fetch --unshallow`, or `fetch-depth: 0` in GitHub Actions.',
  );
}

/** Maps the path of each post and page under `content/` to its site path. */
function pathsOf({ entries, pages }: Catalog): Map<string, string> {
  return new Map([...entries, ...pages].map(({ source, path }) => [source.path, path]));
}

function reporter({ source }: Entry, problems: Problems): (caught: unknown) => undefined {
  return (caught) => void problems.record(caught, { file: source.file });
}

function latestChange(posts: Post[]): string {
  return posts.map((post) => (post.updated ?? post.published).utc).reduce(laterOf, utcOf(0));
}
