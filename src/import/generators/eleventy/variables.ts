import { posix } from 'node:path';
import type { LiquidSite } from '../../liquid/liquid-site.ts';
import { readPath, toPlainData, UNKNOWN } from '../../script/values.ts';
import { type LooseRecord, toTextList } from '../../source/loose-values.ts';
import type { OldSiteFiles } from '../../source/old-site-files.ts';
import type { EleventyConfig } from './config.ts';
import type { EleventyTemplate, EleventyTemplates } from './templates.ts';

// Gives the Liquid and Nunjucks in an Eleventy site's pages what it could read: their data, the collections, and the
// files to include. Values that only the site's code would give are missing.

const INCLUDE_ENDINGS = ['', '.liquid', '.njk', '.html', '.md'];

/** `published` are the posts and pages that the new site will show. */
export function createEleventyLiquidSite(
  files: OldSiteFiles,
  config: EleventyConfig,
  templates: EleventyTemplates,
  published: EleventyTemplate[],
  siteUrl: string | undefined,
): LiquidSite {
  const toVariables = (data: unknown): LooseRecord => Object(toPlainData(data));
  const omitGlobalData = (data: LooseRecord): LooseRecord =>
    Object.fromEntries(Object.entries(data).filter(([key, value]) => value !== templates.globalData[key]));
  const globalData = toVariables(templates.globalData);
  let collections: LooseRecord | undefined;

  /** Lists each collection's published members, oldest first, which is Eleventy's order unless the site sorts them. */
  function buildCollections(): LooseRecord {
    const toTime = ({ page }: EleventyTemplate): number => (page.date instanceof Date ? page.date.getTime() : 0);
    const items = published
      .toSorted((a, b) => toTime(a) - toTime(b))
      .map((template) => ({
        path: template.path,
        item: toVariables({ ...templates.toItem(template), data: omitGlobalData(template.data) }),
      }));
    const names = new Set([
      ...templates.listAddedCollections(),
      ...published.flatMap(({ data }) => toTextList(data.tags)),
    ]);
    const lists = [...names].flatMap((name) => {
      const members = templates.listCollection(name, published);
      return members ? [[name, items.filter(({ path }) => members.has(path)).map(({ item }) => item)]] : [];
    });
    return Object.fromEntries(lists);
  }

  return {
    origin: URL.parse(siteUrl ?? '')?.origin ?? '',
    basePath: config.basePath,
    // The site's code may have made more variables, so a missing one cannot be assumed to have printed nothing.
    hasAllVariables: false,
    // This tells the converter that braces are template tags, and not text to keep as typed.
    isConfigured: true,
    findShortcodeScript: config.findShortcodeScript,
    isSetByCode: ({ path }, variable) => readPath(templates.read(path).data, variable) === UNKNOWN,
    isTemplate({ path }) {
      const engines =
        templates.read(path).data.templateEngineOverride ?? (path.endsWith('.md') ? config.markdownEngine : 'liquid');
      return engines !== false && engines !== 'md';
    },
    getVariables({ path, body }, address) {
      const template = templates.read(path);
      // The collections are built only once a page, or a file that it includes, may need them.
      if (/\bcollections\b|\binclude\b/.test(body)) collections ??= buildCollections();
      return {
        eleventy: { env: { runMode: 'build' } },
        ...globalData,
        ...toVariables(omitGlobalData(template.data)),
        page: toVariables({ ...template.page, url: address }),
        collections,
      };
    },
    readInclude(name) {
      const candidates = [config.includesDir, config.inputDir, ''].flatMap((folder) =>
        INCLUDE_ENDINGS.map((ending) => posix.join('.', folder, name + ending)),
      );
      const path = candidates.find((candidate) => files.paths.has(candidate));
      return path && files.readText(path);
    },
  };
}
