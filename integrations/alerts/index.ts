import type { Blockquote, Paragraph, PhrasingContent, Root } from 'mdast';
import { visit } from 'unist-util-visit';
import type { VFile } from 'vfile';
import { definePlugin, inLanguage } from '../../src/index.ts';

// The bundled `alerts` plugin. It styles a block quote that starts with `[!NOTE]`, `[!TIP]` and so on as a callout, as
// GitHub does. Obsidian's callouts, which have more kinds and may have a title, get the nearest of those styles.

const KINDS = ['note', 'tip', 'important', 'warning', 'caution'] as const;
type Titles = Record<(typeof KINDS)[number], string>;

const TITLES = {
  en: { note: 'Note', tip: 'Tip', important: 'Important', warning: 'Warning', caution: 'Caution' },
  ar: { note: 'ملاحظة', tip: 'نصيحة', important: 'مهم', warning: 'تحذير', caution: 'تنبيه' },
  de: { note: 'Hinweis', tip: 'Tipp', important: 'Wichtig', warning: 'Warnung', caution: 'Vorsicht' },
  es: { note: 'Nota', tip: 'Consejo', important: 'Importante', warning: 'Advertencia', caution: 'Precaución' },
  fr: { note: 'Remarque', tip: 'Astuce', important: 'Important', warning: 'Avertissement', caution: 'Attention' },
  he: { note: 'הערה', tip: 'טיפ', important: 'חשוב', warning: 'אזהרה', caution: 'זהירות' },
  it: { note: 'Nota', tip: 'Suggerimento', important: 'Importante', warning: 'Avviso', caution: 'Attenzione' },
  ja: { note: 'メモ', tip: 'ヒント', important: '重要', warning: '警告', caution: '注意' },
  pt: { note: 'Nota', tip: 'Dica', important: 'Importante', warning: 'Aviso', caution: 'Cuidado' },
  ru: { note: 'Примечание', tip: 'Совет', important: 'Важно', warning: 'Предупреждение', caution: 'Осторожно' },
  zh: { note: '备注', tip: '提示', important: '重要', warning: '警告', caution: '小心' },
  'zh-Hant': { note: '備註', tip: '提示', important: '重要', warning: '警告', caution: '小心' },
};

/** Obsidian's other kinds of callout, by the kind whose style they take. */
const OBSIDIAN_KINDS: Record<keyof Titles, string[]> = {
  note: ['abstract', 'summary', 'tldr', 'info', 'todo', 'quote', 'cite'],
  tip: ['hint', 'success', 'check', 'done'],
  important: ['example', 'question', 'help', 'faq'],
  warning: ['attention'],
  caution: ['failure', 'fail', 'missing', 'danger', 'error', 'bug'],
};

/**
 * Matches a marker such as `[!NOTE]`, and captures its name. Obsidian also allows hints for a theme after a bar, a `+`
 * or `-` that folds the callout, and a title that touches the marker. With `(` or `[` after it, the marker is a link.
 */
const MARKER = /^\[!([\p{L}\p{N}_-]+)(?:\|[^[\]\n]*)?\](?![([])[+-]?[ \t]*/u;

/** Removes a paragraph's first line and the line break after it, and returns the nodes of that line. */
function takeFirstLine({ children }: Paragraph): PhrasingContent[] {
  const index = children.findIndex(
    (node) => node.type === 'break' || (node.type === 'text' && node.value.includes('\n')),
  );
  const line = children.splice(0, index < 0 ? children.length : index);
  const lineEnd = children.shift();
  if (lineEnd?.type === 'text') {
    const [first = '', ...rest] = lineEnd.value.split('\n');
    line.push({ type: 'text', value: first });
    if (rest.join('')) children.unshift({ type: 'text', value: rest.join('\n') });
  }
  return line.filter((node) => node.type !== 'text' || node.value !== '');
}

/**
 * Turns a block quote that starts with an alert marker into an alert, in place. The result is still a block quote, with
 * a bold title as its first line, so it reads well in a feed reader without the stylesheet.
 */
function convertToAlert(quote: Blockquote, source: string, titles: Titles): void {
  const [firstParagraph] = quote.children;
  if (firstParagraph?.type !== 'paragraph') return;
  // The marker is matched in the source, so that one that is escaped is left alone.
  const text = source.slice(firstParagraph.position?.start.offset, firstParagraph.position?.end.offset);
  const [marker = '', writtenName = ''] = MARKER.exec(text) ?? [];
  const name = writtenName.toLowerCase();
  const knownKind = KINDS.find((candidate) => candidate === name || OBSIDIAN_KINDS[candidate].includes(name));
  // Obsidian shows a kind that it does not know as a note. Without a title, such a marker is more likely plain text.
  const hasTitle = marker !== '' && /^\S/.test(text.slice(marker.length));
  const kind = knownKind ?? (hasTitle ? 'note' : undefined);
  const [first] = firstParagraph.children;
  if (!kind || first?.type !== 'text') return;

  first.value = first.value.replace(MARKER, '');
  const ownTitle = takeFirstLine(firstParagraph);
  const defaultTitle = name === kind ? titles[kind] : name.replace(/^./, (letter) => letter.toUpperCase());
  if (firstParagraph.children.length === 0) quote.children.shift();
  // `hProperties` become the attributes of the HTML element.
  const { className = [], ...others } = quote.data?.hProperties ?? {};
  quote.data = { hProperties: { ...others, className: ['alert', `alert-${kind}`, ...[className].flat().map(String)] } };
  quote.children.unshift({
    type: 'paragraph',
    data: { hProperties: { className: ['alert-title'] } },
    children: [{ type: 'strong', children: ownTitle.length > 0 ? ownTitle : [{ type: 'text', value: defaultTitle }] }],
  });
}

function remarkAlerts(titles: Titles): (tree: Root, file: VFile) => void {
  return (tree, file) => visit(tree, 'blockquote', (quote) => convertToAlert(quote, String(file), titles));
}

export default definePlugin({
  name: 'alerts',
  schema: ({ z }) => z.strictObject({ words: z.partialRecord(z.enum(KINDS), z.string()).default({}) }),
  assets: { 'alerts.css': new URL('alerts.css', import.meta.url) },
  remarkPlugins: ({ lang, options }) => [[remarkAlerts, { ...inLanguage(lang, TITLES), ...options.words }]],
  slots: {
    // `bodies` are the texts that the page shows in full. The stylesheet is linked only if one of them has an alert.
    head: ({ bodies }, { asset }) =>
      bodies.some(({ html }) => html.includes('class="alert-title"'))
        ? `<link rel="stylesheet" href="${asset('alerts.css')}">`
        : undefined,
  },
});
