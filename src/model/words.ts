/**
 * A string for each of a language's plural categories, as `Intl.PluralRules` names them. `other` is used for any that
 * is left out.
 */
export type Plural = { [Category in Intl.LDMLPluralRule]?: string } & { other: string };

/** The strings with which a site overrides the theme's (the config's `theme.strings`), by key. */
export type SiteWords = Partial<Record<string, string | Plural>>;
