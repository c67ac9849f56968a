import type { Config } from '../../config/schema.ts';
import { type TypographyOptions, typesetText } from '../../tfm/typography/replacements.ts';

// Applies the config's `typography` and `emoji` to the plain texts of front matter, such as titles and captions.

/** Returns the options for a text in `lang`, which defaults to the site's language. */
export function getTypographyOptions(config: Config, lang = config.lang): TypographyOptions {
  return { typography: config.typography, emoji: config.emoji, lang };
}

export function typeset(text: string, config: Config, lang?: string): string {
  return typesetText(text, getTypographyOptions(config, lang));
}

/** Returns a copy of a post's or page's values with its title, summary and content warning typeset. */
export function typesetFields<Values extends { title?: string; summary?: string; contentWarning?: string }>(
  values: Values,
  config: Config,
  lang?: string,
): Values {
  if (!config.typography && !config.emoji) return values;
  const copy = { ...values };
  for (const name of ['title', 'summary', 'contentWarning'] as const) {
    const text = values[name];
    if (text) Object.assign(copy, { [name]: typeset(text, config, lang) });
  }
  return copy;
}
