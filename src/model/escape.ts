const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/**
 * Escapes text for use between HTML tags or inside a double-quoted attribute.
 *
 * @example
 * ```js
 * import { escapeHtml } from 'tentpost';
 *
 * escapeHtml('Fish & <chips>'); // 'Fish &amp; &lt;chips&gt;'
 * ```
 */
export function escapeHtml(text: string): string {
  return text.replace(/[&<>"]/g, (mark) => ESCAPES[mark] ?? mark);
}
