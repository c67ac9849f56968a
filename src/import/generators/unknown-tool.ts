import { parseDate } from '../../content/dates/convert.ts';
import { stripDatePrefix } from '../../content/links/permalink.ts';
import { isImageFile } from '../../media/formats.ts';
import { UserError } from '../../model/problem.ts';
import { convertMdx } from '../convert/mdx.ts';
import { formatWithFrontMatter } from '../script/front-matter.ts';
import { OldSiteScripts } from '../script/modules.ts';
import { parseDateFromName } from '../source/document.ts';
import { toText } from '../source/loose-values.ts';
import type { OldSiteFiles } from '../source/old-site-files.ts';
import { ASTRO_DOCUMENT } from './astro/collections.ts';
import { convertThemeKeys } from './astro/front-matter.ts';
import type { GeneratorOptions, SiteGenerator } from './generator.ts';
import { readPackageFile } from './site-data.ts';
import { expandPattern, joinAddress, toDatePlaceholders } from './url-patterns.ts';

// The rules for a site whose generator Tentpost does not know. What that published cannot be told, so only the dated
// posts in a folder of posts are imported, with the pictures that they use.
//
// Two helpers are borrowed from the Astro import: `ASTRO_DOCUMENT` matches Markdown and MDX files, and
// `convertThemeKeys` finds a post's dates and cover under the keys that themes commonly use.

/** Other generators, each with the config file and the npm package that give it away. */
const OTHER_TOOLS: [name: string, configFile?: RegExp, packageName?: string][] = [
  ['Hexo', /^scaffolds\/post\.md$/, 'hexo'],
  ['Gatsby', /^gatsby-config\.\w+$/, 'gatsby'],
  ['Next.js', /^next\.config\.\w+$/, 'next'],
  ['Nuxt', /^nuxt\.config\.\w+$/, 'nuxt'],
  ['Docusaurus', /^docusaurus\.config\.\w+$/, '@docusaurus/core'],
  ['SvelteKit', undefined, '@sveltejs/kit'],
  ['Gridsome', /^gridsome\.config\.js$/, 'gridsome'],
  ['VitePress', undefined, 'vitepress'],
  ['VuePress', undefined, 'vuepress'],
  ['Metalsmith', /^metalsmith\.js(on)?$/, 'metalsmith'],
  ['Pelican', /^pelicanconf\.py$/],
  ['MkDocs', /^mkdocs\.ya?ml$/],
  ['Nikola or Sphinx', /^conf\.py$/],
  ['Middleman or Nanoc', /^(config\.rb|nanoc\.yaml)$/],
  ['Bridgetown', /^bridgetown\.config\.yml$/],
  ['Lume', /^_config\.[jt]s$/],
  ['Quarto', /^_quarto\.ya?ml$/],
  ['Hakyll', /^site\.hs$/],
  ['Lektor', /^[^/]+\.lektorproject$/],
];
/** Matches a path up to a folder such as `posts/` or `blog/` that is at most three folders deep. */
const POSTS_FOLDER = /^((?:[^/]+\/){0,3}?)(_?posts?|blog|articles)\//;
const NOT_CONTENT = /(^|\/)(themes?|scaffolds|templates|tests?|examples?|vendor|output|build|dist|out)\//;
/** Matches the `Key: value` lines with which a post starts in Pelican, or in Hexo if it has no opening fence. */
const UNFENCED_HEADER = /^(?:[\w-]+:.*\n)+(?=\n|-{3,}\n)/;

/** Returns the name of a generator that Tentpost cannot read, if the site has its marks. */
export function detectOtherTool(files: OldSiteFiles): string | undefined {
  const { dependencies } = readPackageFile(files);
  return OTHER_TOOLS.find(
    ([, configFile, packageName = '']) => (configFile && files.find(configFile)) || dependencies.includes(packageName),
  )?.[0];
}

export function createUnknownToolGenerator({
  files,
  isBareFolder,
  permalink,
  problems,
}: GeneratorOptions): SiteGenerator {
  const tool = detectOtherTool(files) ?? 'an unknown generator';
  const scripts = new OldSiteScripts(files, problems);
  const documents = [...files.paths].filter((path) => ASTRO_DOCUMENT.test(path) && !NOT_CONTENT.test(path));
  const folders = new Set(isBareFolder ? [''] : documents.flatMap((path) => POSTS_FOLDER.exec(path)?.[0] ?? []));
  if (documents.some((path) => path.startsWith('content/')) && (folders.size === 0 || tool === 'Pelican'))
    folders.add('content/');
  if (folders.size === 0) {
    throw new UserError(
      `This is a site of ${tool}, which Tentpost cannot read, and it has no folder such as posts/.`,
      'Name its folder of posts instead, and pass their addresses as --permalink.',
    );
  }
  const scope = `Tentpost does not know the rules of ${tool}, so it takes only the posts${isBareFolder ? '' : ` in ${[...folders].join(' and ')}`} and their pictures.`;
  problems.warn(
    {},
    permalink ? scope : `${scope} Their old addresses are not kept.`,
    'Pass the pattern of the old addresses as --permalink. Copy pages to content/pages/ and static files to public/.',
  );

  return {
    name: tool,
    settings: {},
    classifyFile(path) {
      const folder = [...folders].find((candidate) => path.startsWith(candidate));
      const name = folder === undefined ? path : `posts/${path.slice(folder.length)}`;
      if (NOT_CONTENT.test(path)) return undefined;
      // A picture in `content/` is published only if a post uses it.
      if (isImageFile(path)) return { kind: 'resource', name, servedPaths: [] };
      if (!ASTRO_DOCUMENT.test(path)) return undefined;
      if (folder !== undefined) return { kind: 'document', name };
      return {
        kind: 'withheld',
        name,
        warnPerFile: true,
        cause: 'Whether this was published cannot be told, so it is left out.',
        fix: 'If it was a page, copy it to content/pages/.',
      };
    },
    // A header without fences is turned into front matter. Hexo's lacks only the opening `---`.
    readSource(path) {
      const text = files.readText(path);
      const header = UNFENCED_HEADER.exec(text)?.[0];
      if (!header || !/^title:/im.test(header)) return text;
      const body = text.slice(header.length);
      if (body.startsWith('---')) return `---\n${text}`;
      const pairs = header
        .trimEnd()
        .split('\n')
        .map((line) => line.split(/:\s*(.*)/));
      return formatWithFrontMatter(
        Object.fromEntries(pairs.map(([key = '', value]) => [key.toLowerCase(), value])),
        body,
      );
    },
    convertBody: (context) =>
      context.document.path.endsWith('.mdx') ? convertMdx(context, scripts, problems) : context.document.body,
    findFile(reference, { path }) {
      // Pelican starts a link to a source file with a marker such as `{static}`.
      const file = reference.replace(/^\{(static|filename|attach)\}/, '');
      // A relative path is tried beside the post, and then in a folder that is named after the post's file.
      const candidates = file.startsWith('/')
        ? ['static', 'public', 'source', 'content'].map((folder) => `/${folder}${file}`)
        : [`./${file}`, `./${path.replace(/.*\/|\.\w+$/g, '')}/${file}`];
      return candidates
        .map((candidate) => scripts.resolve(path, candidate))
        .find((found) => found && isImageFile(found));
    },
    resolvePublishInfo(document) {
      const changes = convertThemeKeys(document);
      const date = parseDate(toText(changes.date) ?? '') ?? parseDateFromName(document);
      const slug = toText(document.data.slug) ?? stripDatePrefix(document.stem);
      // A post may have been unpublished if it is undated, in a folder of drafts, or has a `_` name in its path.
      if (!date || /(^|\/)_|\/drafts?\//.test(document.name)) {
        problems.warn(
          { file: document.file },
          'Whether this was published cannot be told, so it is a draft.',
          'To publish it, give it a `date` and remove `draft`.',
        );
        return { kind: 'post', address: '', changes: { ...changes, draft: true } };
      }
      const address = permalink
        ? expandPattern(permalink, { ...toDatePlaceholders(date), slug })
        : joinAddress('posts', slug, '');
      // The old feed's ids are not known, unless the old addresses are.
      return { kind: 'post', address, changes, guid: permalink ? undefined : null };
    },
  };
}
