/**
 * HTML as one block of Markdown, which the renderer passes through whole. Only a blank line would end the block, so
 * those go, or become character references where they show.
 */
export function asHtmlBlock(html: string): string {
  const unbroken = html
    .replace(/<(pre|textarea)\b[\s\S]*?<\/\1>/gi, (element) => element.replace(/\n(?=[ \t]*\n)/g, '&#10;'))
    .split('\n')
    .filter((line) => line.trim() !== '')
    .join('\n')
    .trim();
  return /^<(p|div|h[1-6]|ul|ol|blockquote|figure|table|section|article)[\s>]/i.test(unbroken)
    ? `${unbroken}\n`
    : `<div>\n${unbroken}\n</div>\n`;
}
