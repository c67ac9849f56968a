import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../config/schema.ts';
import { readLog } from '../git/log.ts';
import type { MediaLibrary } from '../media/library.ts';
import { compareNewestFirst, laterTimestamp, type Post, toUtcTimestamp } from '../model/post.ts';
import { type Problems, type SourceLocation, UserError } from '../model/problem.ts';
import type { Site } from '../model/site.ts';
import { createFieldValidator } from '../plugins/front-matter.ts';
import type { PluginRunner } from '../plugins/runner.ts';
import type { AssemblyContext } from './assemble/context.ts';
import { buildDeletions } from './assemble/deletions.ts';
import { buildPage } from './assemble/page.ts';
import { buildPost } from './assemble/post.ts';
import { chooseMarkupForm } from './assemble/post-type.ts';
import { buildProfile, createDefaultProfile } from './assemble/profile.ts';
import { collectPostTags, listFilters, listTags } from './assemble/tags.ts';
import { transformPost } from './assemble/transform.ts';
import { buildCatalog, type Catalog, readSourceFiles } from './catalog.ts';
import type { CatalogEntry } from './catalog-entry.ts';
import { PROFILE_PATH } from './files/roles.ts';
import { isHiddenName, isJunkFile, scanFolder } from './files/scan-folder.ts';
import { SiteFiles } from './files/site-files.ts';
import type { PostFields } from './front-matter/fields.ts';
import { ContentHistory } from './history/history.ts';
import { type DetectedRename, findRenames } from './history/renames.ts';
import { LinkResolver } from './links/link-resolver.ts';
import { type InternalLink, Linker } from './links/linker.ts';
import type { SourceFile } from './sources/source-file.ts';
import { createFrontMatterTransformer, excludeFiles, transformMarkdown } from './sources/source-hooks.ts';
import { SourceReader } from './sources/source-reader.ts';
import { buildStructure } from './structure/build-structure.ts';
import { createIndexTextReader, listIndexFilePaths } from './structure/index-text.ts';
import { TextCompiler } from './texts/text-compiler.ts';
import { typeset } from './texts/typeset.ts';

// The entry point of this folder. `readSite` lists the site's files (files/), parses each Markdown file (sources/,
// front-matter/), reads the git history (history/), resolves ids, dates and addresses (catalog.ts), compiles the texts
// (texts/), resolves their links (links/), builds the model (assemble/) and arranges it (structure/).

/** The time that a site with neither commits nor posts gives as that of its creation and its last change. */
const EPOCH_TIMESTAMP = toUtcTimestamp(0);

export interface ReadSiteOptions {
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
  plugins: PluginRunner;
}

/** The site's model, and what else a build needs to know about the content. */
export interface SiteContent {
  site: Site;
  files: SiteFiles;
  /** The links from the content to this site, for the check for broken links. */
  links: InternalLink[];
  /**
   * Lists the links to this site that are written as absolute URLs. This loads every text, so only `tentpost check`
   * does it.
   */
  listAbsoluteLinks(): InternalLink[];
  /** Lists the ids that a URL fragment can refer to in the text of the post or page at a site path. */
  listAnchors(path: string): string[] | undefined;
  /** How many files had to be parsed because they were not cached. */
  parsed: number;
  /** The posts that are left out because they are dated in the future. */
  scheduled: CatalogEntry[];
  /** When the last scheduled post or page is due, as a UTC timestamp. */
  lastDue?: string;
  /** When a post or page is next due or expires, as a UTC timestamp. The site must then be built again. */
  nextDue?: string;
  /** The published files that seem to have been moved without an `id`. */
  renames: DetectedRename[];
  /** Returns the location of a front-matter key in a file, whose path is relative to the site's root. */
  locateKey(file: string, key: string): SourceLocation;
}

export function assertContentFolder(root: string): void {
  if (existsSync(join(root, 'content'))) return;
  const fix = "Start a site here with `tentpost init`, or name your site's folder with --root.";
  throw new UserError(`There is no content/ folder in ${root}.`, fix);
}

/**
 * Reads the site's files and git history into the model. A file that cannot be used is reported to `problems` and left
 * out.
 */
export async function readSite(options: ReadSiteOptions, problems: Problems): Promise<SiteContent> {
  const { root, config, url, assetsUrl, companionUrl, now, drafts, cacheDir, plugins } = options;
  const content = scanFolder(root, 'content', isHiddenName, problems);
  await excludeFiles(content, plugins);
  const publicFolder = scanFolder(root, 'public', isJunkFile, problems);
  const files = new SiteFiles(content, publicFolder, options.media, problems);
  const reader = new SourceReader(cacheDir, problems);
  const compiler = await TextCompiler.open(cacheDir, config, plugins);
  compiler.keepsInMemory = options.holdTexts ?? false;

  // Git is started without waiting for it, so that it and the compiler's threads run while the files are read.
  const log = readLog(root);
  // A failure is handled where the promise is awaited. This handler only prevents an unhandled rejection until then.
  log.catch(() => {});
  const validateFields = createFieldValidator(plugins);
  const transformFrontMatter = createFrontMatterTransformer(content, plugins);
  const onPost = (source: SourceFile<PostFields>): void => {
    // A text that a plugin may change cannot be compiled until every file has been read.
    if (!plugins.hasHook('markdown:transform')) compiler.prefetch({ source, form: chooseMarkupForm(source.fields) });
  };
  const clock = { timezone: config.timezone, now };
  const sourceFiles = await readSourceFiles(
    content,
    reader,
    { drafts, clock, validateFields, transformFrontMatter, onPost },
    problems,
  );
  // The history can reuse a parsed post only if its fields come from its text alone. A plugin, or a `_drafts/` folder,
  // may have added fields.
  const reusablePosts =
    validateFields || transformFrontMatter ? [] : sourceFiles.posts.filter(({ fields }) => !fields.draft);
  const knownSources = new Map(reusablePosts.map((source) => [reader.blobIds.get(source), source]));
  const [history] = await Promise.all([
    ContentHistory.read(root, cacheDir, log, clock, knownSources),
    compiler.finishPrefetch(),
  ]);
  if (history.shallow) warnAboutShallowClone(problems);
  const catalog = buildCatalog(sourceFiles, { config, history, now }, drafts, problems);
  const transformLaterText = await transformMarkdown(catalog, content, plugins, problems);

  const postTexts = [];
  for (const entry of catalog.entries) {
    const markup = await compiler.load({ source: entry.source, form: chooseMarkupForm(entry.source.fields) }, problems);
    postTexts.push({ markup, tags: collectPostTags(entry.source.fields, markup), ...entry });
  }
  const pageTexts = [];
  for (const page of catalog.pages) {
    pageTexts.push({ ...page, markup: await compiler.load({ source: page.source, form: 'essay' }, problems) });
  }

  const listedTags = postTexts.flatMap(({ source, tags }) => (source.fields.unlisted ? [] : tags));
  const resolver = new LinkResolver(
    url,
    new Map([...listIndexFilePaths(content, config), ...indexSitePaths(catalog)]),
    publicFolder,
  );
  const linker = new Linker({ url, assetsUrl }, resolver, new Set(listedTags.map(({ slug }) => slug)));
  const siteId = config.id ?? new URL(url).host;
  const context: AssemblyContext = { config, siteId, now, files, history, linker, problems };

  const applyTransformHooks = (post: Post): Post | Promise<Post> =>
    plugins.hasHook('post:transform') ? transformPost(post, plugins, context) : post;
  const [builtPosts, pages, profile] = await Promise.all([
    Promise.all(
      postTexts.map((text) =>
        buildPost(text, text.markup, text.tags, context)
          .then(applyTransformHooks)
          .catch(createErrorRecorder(text, problems)),
      ),
    ),
    Promise.all(pageTexts.map(({ source, path, markup }) => buildPage(source, path, markup, context))),
    catalog.profile
      ? buildProfile(
          catalog.profile,
          await compiler.load({ source: catalog.profile, form: undefined }, problems),
          context,
        )
      : { ...createDefaultProfile(config.title), edits: history.listProfileEdits([PROFILE_PATH]) },
  ]);
  const allPosts = builtPosts.filter((post) => post !== undefined).sort(compareNewestFirst);
  const posts = allPosts.filter((post) => !post.unlisted);
  const allTexts = [...postTexts, ...pageTexts];
  const sources = new Map(allTexts.map(({ source }) => [source.file, source]));
  const textsByPath = new Map(allTexts.map(({ path, markup }) => [path, markup]));
  const locateKey: SiteContent['locateKey'] = (file, key) => sources.get(file)?.locateKey(key) ?? { file };

  const deletions = history.listDeletions(new Set(allPosts.map(({ id }) => id)));
  const permanentDeletions = deletions.filter(({ undone }) => !undone);
  const guids = new Set(allPosts.map(({ guid }) => guid));
  const renames = await findRenames(root, history, permanentDeletions, catalog.entries);
  for (const { cause, fix, ...location } of renames) problems.warn(location, cause, fix);
  const datedAhead = [...catalog.scheduled, ...catalog.entries.filter(({ scheduled }) => scheduled)];
  const dueTimes = [...datedAhead.map(({ published }) => published.utc), ...sourceFiles.publishTimes].sort();
  const created = history.firstCommitTime ?? posts.at(-1)?.published.utc ?? EPOCH_TIMESTAMP;

  const site: Site = {
    url,
    assetsUrl,
    companionUrl,
    id: siteId,
    title: typeset(config.title ?? profile.name, config),
    lang: config.lang,
    timezone: config.timezone,
    feeds: { ...config.feeds, hub: config.feeds.hub ?? (companionUrl && `${companionUrl}hub`) },
    theme: { nav: config.theme.nav, strings: config.theme.strings },
    // `takesApps` says whether client apps may write posts through the companion server.
    takesApps: config.companion?.apps ?? false,
    revision: history.revision ?? findLatestChangeTime(posts),
    profile: { ...profile, created },
    posts,
    unlisted: allPosts.filter((post) => post.unlisted),
    pages,
    tags: listTags(posts),
    filters: listFilters(config, posts, [url, profile.username, profile.name]),
    deleted: buildDeletions(permanentDeletions, siteId, guids),
    // A deletion is undone if the post was published again afterwards.
    undone: buildDeletions(
      deletions.filter(({ undone }) => undone),
      siteId,
      guids,
    ),
    // Paged feeds use these counts of past posts, edits and deletions to keep their page boundaries fixed.
    tallies: history.countActivities(),
  };
  site.structure = await buildStructure(site, {
    config,
    contentFolder: content,
    publicFolder,
    sources: [...sourceFiles.posts, ...sourceFiles.pages, ...sourceFiles.hidden],
    readIndexText: createIndexTextReader(content, transformLaterText, compiler, context),
    locateKey,
    problems,
  });
  compiler.undefinedShortcodes.report(problems);
  reader.save();
  compiler.save();

  return {
    site,
    files,
    links: linker.links,
    listAbsoluteLinks: () => allTexts.flatMap(({ source, markup }) => linker.listAbsoluteLinks(source, markup)),
    listAnchors: (path) => textsByPath.get(path)?.readMarkup().anchors,
    parsed: Math.max(reader.parsedCount, compiler.parsedCount),
    scheduled: catalog.scheduled,
    lastDue: dueTimes.at(-1),
    nextDue: [...dueTimes, ...sourceFiles.expiryTimes].sort()[0],
    renames,
    locateKey,
  };
}

function warnAboutShallowClone(problems: Problems): void {
  problems.warn(
    {},
    'This is a shallow clone. Peers will not hear of earlier edits and deletions, and posts may lose their `updated`.',
    'Fetch the history: `git fetch --unshallow`, or `fetch-depth: 0` in GitHub Actions.',
  );
}

/** Maps the path of each post and page under `content/` to its site path. */
function indexSitePaths({ entries, pages }: Catalog): Map<string, string> {
  return new Map([...entries, ...pages].map(({ source, path }) => [source.path, path]));
}

/** Creates a `catch` handler that reports a post's error, and returns undefined so that the post is left out. */
function createErrorRecorder({ source }: CatalogEntry, problems: Problems): (error: unknown) => undefined {
  return (error) => void problems.record(error, { file: source.file });
}

function findLatestChangeTime(posts: Post[]): string {
  return posts.map((post) => (post.updated ?? post.published).utc).reduce(laterTimestamp, EPOCH_TIMESTAMP);
}
