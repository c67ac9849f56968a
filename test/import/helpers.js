import { prepareSite } from '../../src/build/prepare.ts';
import { readOutput } from '../../src/compare/new-site.ts';
import { importSite } from '../../src/import/import.ts';
import { formatProblem, Problems } from '../../src/model/problem.ts';
import { createTempFolder, readFiles } from '../support/folders.js';

/** Imports a folder, or a site made of `{ path: content }`, by default into an empty folder. */
export async function runImport(folderOrFiles, { root = createTempFolder(), permalink } = {}) {
  const source = typeof folderOrFiles === 'string' ? folderOrFiles : createTempFolder(folderOrFiles);
  const problems = new Problems();
  const result = await importSite({ source, root, permalink }, problems);
  const messages = problems.list().map(formatProblem).join('\n').replaceAll(`${source}/`, '');
  return { ...result, source, root, messages, files: readFiles(root) };
}

/** Returns what a build of the imported site would publish, without writing it. */
export async function prepareImportedSite({ root }) {
  const problems = new Problems();
  const { config, content, outputs } = await prepareSite({ root }, problems);
  if (problems.hasErrors) throw new Error(problems.list().map(formatProblem).join('\n'));
  const { posts, unlisted, pages } = content.site;
  const guids = Object.fromEntries(posts.map(({ path, guid }) => [path, guid]));
  return { config, posts, unlisted, pages, guids, paths: [...outputs.values()].map(({ path }) => path) };
}

/** Imports a site, and returns the HTML of its post titled "It" and the importer's messages. */
export async function importAndRender(files) {
  const site = await runImport(files);
  const { posts } = await prepareImportedSite(site);
  return { html: posts.find(({ title }) => title === 'It').body.html, messages: site.messages };
}

/** Imports a site, and returns its model with a function that reads what the build would publish at an address. */
export async function importWhole(files) {
  const imported = await runImport(files);
  const problems = new Problems();
  const { config, content, outputs } = await prepareSite({ root: imported.root }, problems);
  const byPath = new Map([...outputs.values()].map((output) => [output.path, output]));
  const listFeedTitles = async (path) =>
    [...(await readOutput(byPath.get(path))).matchAll(/<(?:item|entry)[\s\S]*?<title[^>]*>(?:<!\[CDATA\[)?([^<\]]*)/g)]
      .map(([, title]) => title)
      .sort();
  const findHtml = (title) => content.site.posts.find((post) => post.title === title).body.html;
  return { ...imported, config, site: content.site, byPath, listFeedTitles, findHtml, warnings: problems.list() };
}
