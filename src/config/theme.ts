import { z } from 'zod';
import { documentedObject } from './documented-object.ts';
import { stringsSchema } from './strings.ts';
import { isWebUrl } from './values.ts';

/**
 * Returns whether a text is a single CSS value that is safe to put in a stylesheet: it can neither end its declaration
 * nor, with an open quote, bracket or comment, swallow the declarations after it.
 */
function isCssValue(value: string): boolean {
  let rest = value.replace(/"[^"\\\n]*"|'[^'\\\n]*'/g, 'text');
  if (/[;{}"'\\!]|\/\*/.test(rest)) return false;
  while (/\([^()]*\)/.test(rest)) rest = rest.replace(/\([^()]*\)/, '');
  return !/[()]/.test(rest);
}

const COLOR = /^(#([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})|[a-z]+|[a-z-]+\(.+\))$/i;

const color = z
  .string()
  .trim()
  .refine((value) => COLOR.test(value) && isCssValue(value), 'must be a CSS colour, such as "#0d6a5d" or "teal"')
  .optional();

const font = z
  .string()
  .trim()
  .refine((value) => value !== '' && isCssValue(value), 'must be a list of fonts, such as "Charter, Georgia"')
  .optional();

// The defaults that these comments give are set in src/theme/styles/variables.css.

const lightColorsSchema = documentedObject({
  /** The page's background. Any CSS colour. Default: `'#faf9f5'`. */
  paper: color,
  /** The text. Any CSS colour. Default: `'#1b2a2b'`. */
  ink: color,
  /** Secondary text, such as dates. Any CSS colour. Default: `'#586768'`. */
  muted: color,
  /** Links, buttons and focus outlines. Any CSS colour. Default: `'#0d6a5d'`. */
  accent: color,
  /** Highlights, such as marked text. Any CSS colour. Default: `'#a8431b'`. */
  highlight: color,
});

const darkColorsSchema = documentedObject({
  /** The page's background. Any CSS colour. Default: `'#11191c'`. */
  paper: color,
  /** The text. Any CSS colour. Default: `'#e6e4db'`. */
  ink: color,
  /** Secondary text, such as dates. Any CSS colour. Default: `'#9aa9a9'`. */
  muted: color,
  /** Links, buttons and focus outlines. Any CSS colour. Default: `'#7fcfbd'`. */
  accent: color,
  /** Highlights, such as marked text. Any CSS colour. Default: `'#f0b072'`. */
  highlight: color,
});

const fontsSchema = documentedObject({
  /** The CSS font list for the text of posts. Default: Literata. */
  text: font,
  /** The CSS font list for navigation, labels and buttons. Default: Instrument Sans. */
  interface: font,
  /** The CSS font list for code. Default: the system's monospace font. */
  code: font,
});

const link = documentedObject({
  /** The text of the link. Required. */
  label: z.string().trim().min(1),
  /** A path such as `'/now/'`, which gets the site's base path, or a full or `mailto:` URL. Required. */
  href: z
    .string()
    .refine(
      (href) => /^(\/(?!\/)|mailto:\S)/.test(href) || isWebUrl(href),
      'must be a path such as "/now/", or a full URL',
    ),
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
  nav: z.array(link).default([]),
  /**
   * Astro files that replace components or pages of the theme, by name: `{ SiteFooter: './look/Footer.astro' }`.
   * Default: `{}`.
   */
  components: z.record(z.string(), z.string().refine(isComponent, 'must name an .astro file')).default({}),
  /**
   * Replacements for the strings that readers see, by key: `{ archive: 'All posts' }`. Default: the strings of the
   * site's `lang`.
   */
  strings: stringsSchema.default({}),
});

export type ThemeConfig = z.output<typeof themeSchema>;

function isComponent(file: string): boolean {
  return file.endsWith('.astro');
}
