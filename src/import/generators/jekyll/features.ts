import type { KramdownOptions } from '../../convert/kramdown.ts';
import { isHidden } from '../../plan/entry.ts';
import { type LooseRecord, toRecord, toText } from '../../source/loose-values.ts';
import { findAuthor } from '../author.ts';
import type { OldSiteAuthor, OldSiteSettings } from '../generator.ts';
import { readFeedHeader } from './feeds.ts';
import type { JekyllEntry, JekyllSite } from './site.ts';

// Works out what a Jekyll site showed that Tentpost turns on in its config or front matter. Jekyll leaves most of it to
// themes, so this reads the keys of the usual ones and looks for the scripts in the site's own templates.
//
// An entry's `facts.data` is its front matter with the config's `defaults`, and `document.data` is without them.
// Chirpy, al-folio and Minimal Mistakes are themes, and kramdown is Jekyll's default Markdown parser.

const MATH_KEYS = ['math', 'mathjax', 'use_math', 'usemathjax', 'katex', 'latex', 'enable_math'];
const MATH_SCRIPT = /mathjax|katex/i;
/** Matches the setting that makes MathJax or KaTeX read `$…$`, which neither does by default. */
const SINGLE_DOLLAR_SETTING = /\[\s*["']\$["']\s*,|left:\s*["']\$["']/;
/** Matches a sign of TeX: `$$`, `\(`, `\[`, `\begin{`, or text between single dollars. */
const FORMULA = /\$\$|\\[([]|\\begin\{|\$[^\s$][^$\n]*\$/;

export function findKramdownOptions(site: JekyllSite, entry: JekyllEntry, settings: OldSiteSettings): KramdownOptions {
  const { config } = site;
  const { data } = entry.facts;
  // Chirpy puts this folder before the path of each picture in the post.
  const folder = toText(data.media_subpath ?? data.img_path);
  // An unset `smart_quotes` reads as `undefined` here, and kramdown's default is English quotation marks.
  const hasEnglishQuotes =
    settings.typography && /ldquo\W+rdquo|undefined/.test(String(toRecord(config.kramdown).smart_quotes));
  return {
    readsInHtml: toRecord(config.kramdown).parse_block_html === true,
    breaksLines: toRecord(config.kramdown).hard_wrap === true,
    math: settings.plugins?.includes('math') ? findMathSyntax(site, entry) : undefined,
    mediaFolder:
      folder && site.findTheme() === 'chirpy' ? folder.replace(/^(?!\/|https?:)/, '/').replace(/\/?$/, '/') : undefined,
    quotedLanguage: hasEnglishQuotes
      ? (toText(data.lang ?? config.lang ?? config.locale)?.replace('_', '-') ?? 'en')
      : undefined,
  };
}

/** Returns which formulas a document's old page showed: none, those in `$$` and `\(`, or those in single dollars too. */
function findMathSyntax(site: JekyllSite, { document, facts }: JekyllEntry): KramdownOptions['math'] {
  const theme = site.findTheme();
  const isAsked = MATH_KEYS.some((key) => facts.data[key] || site.config[key]);
  const hasOwnScript = /<script[^>]*(mathjax|katex)/i.test(document.body);
  // Chirpy's templates name MathJax on every site, but load it only for a post with `math: true`.
  const hasSiteScript = theme !== 'chirpy' && MATH_SCRIPT.test(site.templateText);
  if (!isAsked && !hasOwnScript && !hasSiteScript) return 'none';
  const readsSingle = theme === 'chirpy' || theme === 'al-folio' || !(hasOwnScript || hasSiteScript);
  return readsSingle || SINGLE_DOLLAR_SETTING.test(site.templateText + document.body)
    ? 'single-dollars'
    : 'double-dollars';
}

export function findFeatures(
  site: JekyllSite,
  entries: JekyllEntry[],
): Pick<OldSiteSettings, 'typography' | 'emoji' | 'plugins'> {
  const { config } = site;
  const theme = site.findTheme();
  const markdown = toText(config.markdown)?.toLowerCase() ?? 'kramdown';
  // `smart_quotes` lists entities by name or number, and `apos` or 39 is the straight apostrophe.
  const hasStraightQuotes = /apos|39/.test(String(toRecord(config.kramdown).smart_quotes));
  const hasSmartOption = /smart/i.test(JSON.stringify([config.commonmark, config.redcarpet, config.rdiscount]));
  const hasMath = entries.some(
    (entry) => FORMULA.test(stripCode(entry.document.body)) && findMathSyntax(site, entry) !== 'none',
  );
  const hasContents = entries.some((entry) => !isHidden(entry) && entry.facts.data.toc);
  const hasSearch =
    theme === 'chirpy' ||
    Boolean(config.search || config.search_enabled || config.post_search || config.algolia) ||
    site.files.find(/(^|\/)(search|lunr)[\w.-]*\.(json|js)$/) !== undefined;
  return {
    typography: markdown === 'kramdown' ? !hasStraightQuotes : hasSmartOption,
    emoji: site.hasPlugin('jemoji'),
    plugins: [
      ...(hasSearch ? ['search'] : []),
      ...(hasMath ? ['math'] : []),
      // With `from: false`, only a post with `toc: true` has a table, as on the old site.
      ...(hasContents ? [['toc', { from: false }] satisfies [string, object]] : []),
    ],
  };
}

function stripCode(body: string): string {
  return body.replace(/(`+|~~~)[\s\S]*?\1|\{%\s*highlight[\s\S]*?endhighlight/g, '');
}

/** Returns the front-matter keys to set for what a theme read under keys of its own, or from the config's `defaults`. */
export function translateThemeKeys({ document, facts: { data }, kind }: JekyllEntry): LooseRecord {
  const hasSummary = [data.summary, data.description, data.excerpt].some(toText);
  return {
    ...(data.toc && document.data.toc !== true ? { toc: true } : {}),
    ...(data.pin === true && kind === 'post' && { pinned: true }),
    ...(!hasSummary && toText(data.subtitle) && { summary: toText(data.subtitle) }),
  };
}

export function findTitle(site: JekyllSite): string | undefined {
  const { title, name } = site.config;
  // In al-folio, the title `blank` stands for the author's name.
  if (title === 'blank') return findJekyllAuthor(site).name;
  return toText(title) ?? toText(name) ?? toText(toRecord(site.data.settings).title) ?? readFeedHeader(site).title;
}

export function findJekyllAuthor(site: JekyllSite): OldSiteAuthor {
  const { config, data } = site;
  // `author` may be a key of `_data/authors.yml`.
  const listed = toRecord(data.authors)[toText(config.author)?.toLowerCase() ?? ''];
  const fullName = [config.first_name, config.middle_name, config.last_name].flatMap((part) => toText(part) ?? []);
  const owner =
    fullName.join(' ') ||
    toRecord(config.social).name ||
    (site.findTheme() === 'minimal-mistakes' ? config.name : undefined);
  const author = findAuthor(
    { author: listed },
    config,
    { owner, social: config.usernames ?? toRecord(config.minima).social_links ?? data.socials ?? data.social },
    { author: data.author ?? data.profile },
    data.settings,
    { author: readFeedHeader(site).author },
  );
  // A bio in a config is often HTML on several lines.
  return { ...author, bio: author.bio?.replace(/\s+/g, ' ') };
}
