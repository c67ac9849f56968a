/** A text for each of a language's plural categories. `other` stands in for any that is left out. */
export type Plural = { [Category in Intl.LDMLPluralRule]?: string } & { other: string };

/** A site's own words for the theme, by key. */
export type SiteWords = Partial<Record<string, string | Plural>>;
