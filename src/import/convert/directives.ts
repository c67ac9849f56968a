import { escapeHtml } from '../../model/escape.ts';
import type { OldDocument } from '../source/document.ts';
import { createCodeDetector } from './template-tags.ts';

// Converts the containers of remark-directive and markdown-it-container, such as `:::note`, with which many Astro and
// Eleventy themes set off a passage. One of the usual kinds becomes an alert, and any other a `<div>` of that class.

/** Matches a line that opens or closes a container. Captures its kind, and its title in brackets or after a space. */
const FENCE = /^ {0,3}:{3,}[ \t]*(?:([a-z][\w-]*)(?:\[(.*)\])?(?:\{.*\})?[ \t]*(.*))?$/i;
/** Captures the repository or user of the card that the Fuwari and Cactus themes show. */
const GITHUB_CARD = /^::github\{(?:repo|user)="([\w./-]+)"\}\s*$/;
/** Maps a container's kind to that of an alert, which is GitHub's quotation that starts with `> [!NOTE]`. */
const ALERT_KINDS: Record<string, string> = {
  note: 'NOTE',
  info: 'NOTE',
  tip: 'TIP',
  important: 'IMPORTANT',
  warning: 'WARNING',
  caution: 'CAUTION',
  danger: 'CAUTION',
};
const ALERT = new RegExp(`^(> ?\\[!|:{3,} ?)(${Object.keys(ALERT_KINDS).join('|')})\\b`, 'im');

/** Returns whether a body has a container that becomes an alert, or an alert in GitHub's syntax. */
export function hasAlert({ body }: OldDocument): boolean {
  return ALERT.test(body);
}

export function convertDirectives(document: OldDocument): string {
  if (!/^ {0,3}::/m.test(document.body)) return document.body;
  const isCode = createCodeDetector(document);
  /** For each open container, whether it is an alert. */
  const open: boolean[] = [];
  // An alert is a quotation, so a line gets one `> ` for each alert that is open around it.
  const quote = (line: string): string => '> '.repeat(open.filter(Boolean).length) + line;
  let offset = 0;
  const lines = document.body.split('\n').flatMap((line) => {
    const isText = !isCode(offset + line.search(/\S|$/));
    offset += line.length + 1;
    const [fence, kind, label, rest] = (isText && FENCE.exec(line)) || [];
    if (!fence || (!kind && open.length === 0))
      return quote(isText ? line.replace(GITHUB_CARD, '[$1](https://github.com/$1)') : line);
    if (!kind) return (open.pop() ? [''] : ['', '</div>', '']).map(quote);
    const title = label ?? rest ?? '';
    const alert = Object.hasOwn(ALERT_KINDS, kind.toLowerCase()) ? ALERT_KINDS[kind.toLowerCase()] : undefined;
    const opening = (
      alert
        ? [`> [!${alert}] ${title}`.trimEnd()]
        : [`<div class="${escapeHtml(kind)}">`, '', ...(title ? [`**${title}**`, ''] : [])]
    ).map(quote);
    open.push(alert !== undefined);
    return opening;
  });
  return lines.join('\n');
}
