// Some templates of the old site, the one that is being imported, are read without being evaluated. This module removes
// the parts of such a template that its readers may never have seen.

/** Matches a tag that starts or ends a block whose text need not have been printed. The first group marks an end. */
const BLOCK_TAG = /\{%-?\s*(end)?(?:if|unless|case|capture|comment|macro)\b[^%]{0,2000}%\}/g;

/** Returns Liquid or Nunjucks without its conditions, captures, comments and macros. An unclosed one runs to the end. */
export function removeConditionalText(template: string): string {
  let result = '';
  let depth = 0;
  let end = 0;
  for (const { 0: tag, 1: isEnd, index } of template.matchAll(BLOCK_TAG)) {
    if (depth === 0) result += template.slice(end, index);
    depth = Math.max(0, depth + (isEnd ? -1 : 1));
    end = index + tag.length;
  }
  return depth === 0 ? result + template.slice(end) : result;
}
