import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import manifest from 'tentpost/package.json' with { type: 'json' };
import ts from 'typescript';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { listThemeComponents } from '../../src/build/theme/components.ts';
import { BUNDLED_PLUGINS, configSchema } from '../../src/config/schema.ts';
import { packageFile } from '../../src/runtime/package.ts';
import { runCommand } from '../support/commands.js';

// Everything listed here is public and must stay supported: a name may be added, but never removed or changed.

const MODULES = {
  tentpost: {
    values: 'defineConfig definePlugin digestOf escapeHtml findPreviewPicture inLanguage',
    types: 'Page Plugin Post Site Storage Tools UserConfig',
  },
  'tentpost/astro': { values: 'default', types: '' },
  'tentpost/site': { values: 'assetHrefOf getSite hrefOf urlOf', types: '' },
  'tentpost/tfm': {
    values: 'rehypeEntities remarkTfm renderTfm',
    types: 'Entities HashtagEntity LinkEntity MentionEntity RenderedTfm TfmOptions',
  },
  'tentpost/companion': { values: 'createCompanion openStore', types: 'Companion CompanionOptions Store' },
};

const OTHER_SUBPATHS = './components/*.astro ./components/*Page.astro ./locals ./package.json';

const COMPONENTS = `
  AlbumMosaic AlbumViewer ArchivePage ArchiveYear Attachments Author CompanionLinks ContentWarning CopyCode Cover CustomContent
  DraftMark Entry Excerpt FeedLinks Follow Head HomePage Icon LargePhoto LinkPreview Location Neighbours
  NotFoundPage OwnServerForm Pager PhotoGrid PhotoLink PhotosPage Picture PluginSlot PostFacts PostHeader PostPage
  Profile Prose Responses ShotFacts SiteFooter SiteHeader Tags TagsPage Targets Timeline TopicPage UndatedPage
  GroupLinks GroupPage IndexPage LanguageSwitch PostContext SeriesNav TranslationLinks`;

/** The flags of each command, besides --root and --help, which every command takes. */
const COMMANDS = {
  init: '--github-pages',
  import: '--permalink',
  new: '--alt --draft',
  dev: '--port --host',
  build: '--out --url --drafts',
  check: '--against',
  publish: '--dry-run',
  remote: '--deploy',
  serve: '--port --host --data --site --allow-private-network',
  doctor: '',
  backup: '--data',
  restore: '--data',
};

const STRING_KEYS = `
  skipToContent siteNavigation archive photos tags follow status essay photo album repost custom reply like bookmark
  statusList essayList photoList albumList repostList replyTarget repostTarget likeTarget bookmarkTarget labelled
  draft contentWarning show hide readOn readingTime by updated license location north south east west camera lens exposure
  download footnotes backToReference copyCode codeCopied fullSize photoCount placeInAlbum photoPage close postCount morePosts previous
  next newer older pageNumber postType postTypes tagged nothingYet followInFediverse searchForHandle followButton
  home allPages pinned series seriesList placeInSeries previousPart nextPart languages
  replyFromOwnServer searchForPost replyButton yourAccount exampleAccount notAnAccount accountHelp yourPage
  sendWebmention responses readResponses responsesTo noResponses likeCount repostCount who andMore mentionedThis
  backToPost backToSite noSuchPost notFound notFoundHelp goHome searchArchive`;

const CONFIG_KEYS = {
  config: `url id title lang timezone flavor typography emoji permalink people filters
    menu groups feeds images assetsUrl theme shortcodes plugins deploy companion`,
  filters: 'name type user_ids hashtags link_domains mention_user_ids',
  menu: 'label href',
  groups: 'folder key value path title description',
  feeds: 'limit atom rss json hub extra',
  'feeds.extra': 'path format list',
  images: 'widths avif quality',
  theme: 'variables css nav components strings',
  'theme.variables': 'light dark fonts',
  'theme.variables.light': 'paper ink muted accent highlight',
  'theme.variables.dark': 'paper ink muted accent highlight',
  'theme.variables.fonts': 'text interface code',
  'theme.nav': 'label href',
  'theme.strings': STRING_KEYS,
  deploy: 'type path bucket endpoint region prefix container options',
  companion: 'url moderation apps',
};

const PLUGINS = 'alerts math search share-images toc wikilinks';

function splitNames(list) {
  return (list.match(/\S+/g) ?? []).sort();
}

/** Lists the values and types that a TypeScript user can import from a module. */
function listDeclaredExports(specifier) {
  const options = { module: ts.ModuleKind.NodeNext, noLib: true, types: [] };
  const { resolvedFileName } = ts.resolveModuleName(specifier, import.meta.filename, options, ts.sys).resolvedModule;
  // Other packages' declarations are hidden, because they take seconds to read.
  const host = ts.createCompilerHost(options);
  host.fileExists = (file) => !file.includes('/node_modules/') && existsSync(file);
  const program = ts.createProgram([resolvedFileName], options, host);
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(program.getSourceFile(resolvedFileName));
  return checker.getExportsOfModule(module).map(({ name }) => name);
}

/** Lists the path of every key in a JSON Schema, looking through arrays and unions. */
function listKeyPaths({ properties = {}, items = [], oneOf = [], anyOf = [] }, path) {
  const directKeys = Object.entries(properties).flatMap(([key, inner]) => {
    // The keys below a UI string are Unicode's plural categories, not keys of the config.
    const below = path === 'theme.strings' ? [] : listKeyPaths(inner, path === 'config' ? key : `${path}.${key}`);
    return [`${path}.${key}`, ...below];
  });
  return [...directKeys, ...[items, oneOf, anyOf].flat().flatMap((inner) => listKeyPaths(inner, path))];
}

async function matchInHelp(args, pattern) {
  const { stdout } = await runCommand([...args, '--help']);
  return stdout.match(pattern).sort();
}

test('the subpaths', () => {
  const modules = Object.keys(MODULES).join(' ').replaceAll('tentpost', '.');
  expect(Object.keys(manifest.exports).sort()).toEqual(splitNames(`${modules} ${OTHER_SUBPATHS}`));
  expect(existsSync(packageFile(manifest.exports['./locals'].types))).toBe(true);
});

test.each(Object.entries(MODULES))('the values and types of %s', async (specifier, { values, types }) => {
  expect(Object.keys(await import(specifier)).sort()).toEqual(splitNames(values));
  expect(listDeclaredExports(specifier).sort()).toEqual(splitNames(`${values} ${types}`));
});

test('the manual names every export', () => {
  const page = readFileSync(packageFile('docs/exports.md'), 'utf8');
  const names = Object.entries(MODULES).flatMap(([from, { values, types }]) =>
    splitNames(`${from} ${values} ${types}`),
  );
  expect(names.filter((name) => name !== 'default' && !new RegExp(`\`${name}[\`(]`).test(page))).toEqual([]);
});

test('the components that a site can replace and import', () => {
  expect([...listThemeComponents().keys()].sort()).toEqual(splitNames(COMPONENTS));
  const resolveComponent = (name) => fileURLToPath(import.meta.resolve(`tentpost/components/${name}.astro`));
  expect(splitNames(COMPONENTS).filter((name) => !existsSync(resolveComponent(name)))).toEqual([]);
});

test('the commands and their flags', async () => {
  expect(await matchInHelp([], /(?<=^ {2})\S+/gm)).toEqual(Object.keys(COMMANDS).sort());
  for (const [command, flags] of Object.entries(COMMANDS)) {
    expect(await matchInHelp([command], /(?<=^ {2})--\S+/gm), command).toEqual(splitNames(`${flags} --root --help`));
  }
});

test("the config's keys, and the plugins that it can name", () => {
  const found = new Set(listKeyPaths(z.toJSONSchema(configSchema, { io: 'input' }), 'config'));
  const pinned = Object.entries(CONFIG_KEYS).flatMap(([path, keys]) => splitNames(keys).map((key) => `${path}.${key}`));
  expect([...found].sort()).toEqual(pinned.sort());
  expect(BUNDLED_PLUGINS.toSorted()).toEqual(splitNames(PLUGINS));
});
