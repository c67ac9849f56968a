import { z } from 'zod';
import { stringsSchema } from './strings.ts';
import { isWebUrl } from './values.ts';

/** One value, which can neither end its declaration nor swallow those after it. */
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

const colors = z.strictObject({ paper: color, ink: color, muted: color, accent: color, highlight: color });

const link = z.strictObject({
  label: z.string().trim().min(1),
  href: z
    .string()
    .refine(
      (href) => /^(\/(?!\/)|mailto:\S)/.test(href) || isWebUrl(href),
      'must be a path such as "/now/", or a full URL',
    ),
});

export const themeSchema = z.strictObject({
  variables: z
    .strictObject({
      light: colors.default({}),
      dark: colors.default({}),
      fonts: z.strictObject({ text: font, interface: font, code: font }).default({}),
    })
    .prefault({}),
  /** Stylesheets that follow the theme's, from the site's folder. */
  css: z.array(z.string().min(1)).default([]),
  /** Links at the end of the navigation. */
  nav: z.array(link).default([]),
  /** By the name of one of the theme's components or pages, the file that replaces it. */
  components: z.record(z.string(), z.string().refine(isComponent, 'must name an .astro file')).default({}),
  /** The theme's words, by key, in place of those of the site's language. */
  strings: stringsSchema.default({}),
});

export type ThemeConfig = z.output<typeof themeSchema>;

function isComponent(file: string): boolean {
  return file.endsWith('.astro');
}
