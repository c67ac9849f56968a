import { definePlugin, escapeHtml, inLanguage, type Tools } from '../../src/index.ts';
import { indexFilesOf } from './pagefind.ts';
import { recordsOf } from './records.ts';
import { WORD_NAMES, WORDS } from './words.ts';

// The bundled `search` plugin. It builds a Pagefind index of the site, and adds a page that searches the index in the
// browser.

type Words = typeof WORDS.en;

interface Options {
  /** The site path of the search page. The index is published in `index/` below it. */
  path: string;
  /** The site's replacements for the search page's strings. */
  words: Partial<Words>;
}

function wordsOf({ lang, options }: Tools<Options>): Words {
  return { ...inLanguage(lang, WORDS), ...options.words };
}

function searchPage(tools: Tools<Options>): { title: string; html: string } {
  const words = wordsOf(tools);
  const title = escapeHtml(words.title);
  // search.js reads these settings from the `data-settings` attribute.
  const settings = { words, home: tools.href('/'), index: tools.href(`${tools.options.path}index/`) };
  const html = `<div class="search" data-settings="${escapeHtml(JSON.stringify(settings))}">
<form role="search"><input type="search" name="q" dir="auto" aria-label="${title}" placeholder="${title}…" autocomplete="off"></form>
<noscript><p>${escapeHtml(words.noScript)}</p></noscript>
<p role="status"></p><ol></ol><button type="button" hidden>${escapeHtml(words.more)}</button>
</div>`;
  return { title: words.title, html };
}

export default definePlugin<Options>({
  name: 'search',
  schema: ({ z }) =>
    z.strictObject({
      path: z
        .string()
        .regex(/^\/.+\/$/, 'must start and end with a slash, such as /find/')
        .default('/search/'),
      words: z.partialRecord(z.enum(WORD_NAMES), z.string()).default({}),
    }),
  assets: {
    'search.css': new URL('search.css', import.meta.url),
    'search.js': new URL('search.js', import.meta.url),
  },
  async routes(site, tools) {
    const { path } = tools.options;
    const files = await indexFilesOf(recordsOf(site), tools.cacheDir);
    const index = files.map(([name, base64]) => [`${path}index/${name}`, () => Buffer.from(base64, 'base64')]);
    return { ...Object.fromEntries(index), [path]: () => searchPage(tools) };
  },
  slots: {
    nav({ view }, tools) {
      const { path } = tools.options;
      const current = view.path === path ? ' aria-current="page"' : '';
      return `<a href="${tools.href(path)}"${current}>${escapeHtml(wordsOf(tools).title)}</a>`;
    },
    head: ({ view }, { options, asset }) =>
      view.path === options.path
        ? `<link rel="stylesheet" href="${asset('search.css')}"><script defer src="${asset('search.js')}"></script>`
        : undefined,
  },
});
