import { z } from 'zod';
import { documentedObject } from './documented-object.ts';
import { stringsSchema } from './strings.ts';
import { isWebUrl } from './values.ts';

const QUOTED_STRING = /"[^"\\\n]*"|'[^'\\\n]*'/g;
/**
 * Matches what could end a declaration or change how the rest is read: `;`, a brace, a quote, `\`, `!` or a comment.
 */
const UNSAFE_CSS = /[;{}"'\\!]|\/\*/;
const INNERMOST_PARENTHESES = /\([^()]*\)/;

/**
 * Returns whether a text is a single CSS value that is safe to put in a stylesheet: it can neither end its declaration
 * nor, with an open quote, bracket or comment, swallow the declarations after it.
 */
function isCssValue(value: string): boolean {
  let rest = value.replace(QUOTED_STRING, 'text');
  if (UNSAFE_CSS.test(rest)) return false;
  while (INNERMOST_PARENTHESES.test(rest)) rest = rest.replace(INNERMOST_PARENTHESES, '');
  return !/[()]/.test(rest);
}

/** Matches a hex colour, a name such as `teal`, or a function such as `rgb(…)`. */
const COLOR = /^(#([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})|[a-z]+|[a-z-]+\(.+\))$/i;

const colorSchema = z
  .string()
  .trim()
  .refine((value) => COLOR.test(value) && isCssValue(value), 'must be a CSS colour, such as "#0d6a5d" or "teal"')
  .optional();

const fontSchema = z
  .string()
  .trim()
  .refine((value) => value !== '' && isCssValue(value), 'must be a list of fonts, such as "Charter, Georgia"')
  .optional();

// The defaults that these comments give are set in src/theme/styles/variables.css.

const lightColorsSchema = documentedObject({
  /** The page's background. Any CSS colour. Default: `'#faf9f5'`. */
  paper: colorSchema,
  /** The text. Any CSS colour. Default: `'#1b2a2b'`. */
  ink: colorSchema,
  /** Secondary text, such as dates. Any CSS colour. Default: `'#586768'`. */
  muted: colorSchema,
  /** Links, buttons and focus outlines. Any CSS colour. Default: `'#0d6a5d'`. */
  accent: colorSchema,
  /** Highlights, such as marked text. Any CSS colour. Default: `'#a8431b'`. */
  highlight: colorSchema,
});

const darkColorsSchema = documentedObject({
  /** The page's background. Any CSS colour. Default: `'#11191c'`. */
  paper: colorSchema,
  /** The text. Any CSS colour. Default: `'#e6e4db'`. */
  ink: colorSchema,
  /** Secondary text, such as dates. Any CSS colour. Default: `'#9aa9a9'`. */
  muted: colorSchema,
  /** Links, buttons and focus outlines. Any CSS colour. Default: `'#7fcfbd'`. */
  accent: colorSchema,
  /** Highlights, such as marked text. Any CSS colour. Default: `'#f0b072'`. */
  highlight: colorSchema,
});

const fontsSchema = documentedObject({
  /** The CSS font list for the text of posts. Default: Literata. */
  text: fontSchema,
  /** The CSS font list for navigation, labels and buttons. Default: Instrument Sans. */
  interface: fontSchema,
  /** The CSS font list for code. Default: the system's monospace font. */
  code: fontSchema,
});

/** Matches the start of a path (one slash, since `//` starts a host) or of a `mailto:` URL. */
const PATH_OR_MAILTO = /^(\/(?!\/)|mailto:\S)/;

const navLinkSchema = documentedObject({
  /** The text of the link. Required. */
  label: z.string().trim().min(1),
  /** A path such as `'/now/'`, which gets the site's base path, or a full or `mailto:` URL. Required. */
  href: z
    .string()
    .refine((href) => PATH_OR_MAILTO.test(href) || isWebUrl(href), 'must be a path such as "/now/", or a full URL'),
});

export const themeSchema = documentedObject({
  /** The theme's colours and fonts, which become CSS variables. Default: the theme's own. */
  variables: documentedObject({
    /** The colours for readers who prefer a light page. Default: the theme's own. */
    light: lightColorsSchema.default({}),
    /** The colours for readers who prefer a dark page. Default: the theme's own. */
    dark: darkColorsSchema.default({}),
    /** The fonts of the text, the interface and code. Default: the theme's own. */
    fonts: fontsSchema.default({}),
  }).prefault({}),
  /** Stylesheets that are added after the theme's, as paths relative to the site's root. Default: `[]`. */
  css: z.array(z.string().min(1)).default([]),
  /** Links that are added at the end of the navigation. Default: `[]`. */
  nav: z.array(navLinkSchema).default([]),
  /**
   * Astro files that replace components or pages of the theme, by name: `{ SiteFooter: './look/Footer.astro' }`.
   * Default: `{}`.
   */
  components: z.record(z.string(), z.string().refine(isAstroFile, 'must name an .astro file')).default({}),
  /**
   * Replacements for the strings that readers see, by key: `{ archive: 'All posts' }`. Default: the strings of the
   * site's `lang`.
   */
  strings: stringsSchema.default({}),
});

export type ThemeConfig = z.output<typeof themeSchema>;

function isAstroFile(file: string): boolean {
  return file.endsWith('.astro');
}
