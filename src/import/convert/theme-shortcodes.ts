// Definitions for shortcodes that many Hugo and Zola themes have under the same names. They are used where the theme's
// own template is too complex to translate, or is absent, as that of a submodule or a Hugo module often is.
//
// A definition is a function of `args` (the arguments), `inner` (the enclosed text, rendered as Markdown), `rawInner`
// (that text as typed) and `html` (a template tag that escapes each value, except one in `html.unsafe(…)`).

/** Each value is the source of a definition, which keeps the words and drops the theme's look. */
const PAIRED_DEFINITIONS: [names: RegExp, definition: string][] = [
  [
    /^(admonition|alert|aside|callout|caution|hint|important|info|note|notice|tip|warning)$/,
    `({ args, inner, html }) => {
    const title = args.title ?? args.header ?? args[1] ?? args.type ?? args[0];
    return html\`<blockquote>\${title && html\`<p><strong>\${title}</strong></p>\`}\${inner}</blockquote>\`;
  }`,
  ],
  [
    /^(accordion|collapse|details?|expand|spoiler)$/,
    `({ args, inner, html }) =>
    html\`<details><summary>\${args.summary ?? args.title ?? args[0] ?? 'Details'}</summary>\${inner}</details>\``,
  ],
  [
    /^(block)?quote$/,
    `({ args, inner, html }) => {
    const credit = [args.author ?? args.by, args.source ?? args.cite, args.title].filter(Boolean).join(', ');
    const link = args.link ?? args.url;
    const footer = link ? html\`<a href="\${link}">\${credit || link}</a>\` : credit;
    return html\`<blockquote>\${inner}\${footer && html\`<footer>\${footer}</footer>\`}</blockquote>\`;
  }`,
  ],
  [
    /^(center|columns?|gallery|lead|table|tabs?)$/,
    `({ args, inner, html }) => {
    const title = args.title ?? args.caption ?? args.name ?? args.label ?? args.tabName;
    return html\`<div>\${title && html\`<p><strong>\${title}</strong></p>\`}\${inner}</div>\`;
  }`,
  ],
  [/^(raw_?html|html|unsafe)$/, '({ rawInner, html }) => html.unsafe(rawInner)'],
];

/** Returns the definition for a well-known shortcode that encloses text, or undefined if the name is not one. */
export function findThemeDefinition(name: string): string | undefined {
  return PAIRED_DEFINITIONS.find(([names]) => names.test(name))?.[1];
}
