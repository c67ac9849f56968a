/**
 * A string for each of a language's plural categories, as `Intl.PluralRules` names them. `other` is used for any that
 * is left out.
 */
export type PluralForms = { [Category in Intl.LDMLPluralRule]?: string } & { other: string };

/** The strings with which a site overrides the theme's (the config's `theme.strings`), by key. */
export type SiteStrings = Partial<Record<string, string | PluralForms>>;
