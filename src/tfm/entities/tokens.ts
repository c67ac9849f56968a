/**
 * A `#hashtag`, `@name` or `@user@host` address found in plain text. `text` includes the `#` or `@`, and `start` is its
 * string index.
 */
export type EntityToken = { start: number; text: string } & (
  | { kind: 'hashtag' }
  | { kind: 'name' }
  | { kind: 'address'; user: string; host: string }
);

/** Joiners and marks that are part of a word in Catalan, Cyrillic, Hebrew, Indic, Japanese, Persian or Tibetan text. */
const WORD_JOINERS = String.raw`\u00b7\u05be\u05f3\u05f4\u0f0b\u0f0c\u200c\u200d\u3003\u301c\u309b\u309c\u30a0\u30fb\ua67e\uff5e`;
const TAG_LETTER = String.raw`[\p{L}\p{M}\p{Nd}_${WORD_JOINERS}]`;
/**
 * Matches a hashtag that does not follow a letter or `&`. Variation selectors need special cases because Unicode
 * classes them as marks: one before the `#` ends an emoji, and one after the `#` makes it the keycap emoji.
 */
const HASHTAG = String.raw`(?:(?<!${TAG_LETTER}|&)|(?<=[\ufe0e\ufe0f]))[#＃](?![\ufe0f\u20e3])${TAG_LETTER}+`;

/**
 * Matches an `@` that can start a mention. Chinese and Japanese put no space before a mention, so among letters only
 * Latin, Cyrillic and Greek ones make the `@` part of the preceding word.
 */
const AT = String.raw`(?<![\w@\p{Script=Latin}\p{Script=Cyrillic}\p{Script=Greek}])@`;
/** Matches a domain name of two or more labels and an optional port, unless more of a word follows. */
const HOST = String.raw`(?:[a-z\d-]+\.)+[a-z][a-z\d-]*[a-z\d](?::\d{1,5})?(?![\w@\p{Script=Latin}])`;
/** Matches `@user@host`. The user may have dots and hyphens inside, but not at either end. */
const ADDRESS = String.raw`${AT}(?<user>\w+(?:[.-]+\w+)*)@(?<host>${HOST})`;
/** Matches `@name` in any script. The name may have single dots and hyphens inside. */
const NAME = String.raw`${AT}[\p{L}\p{M}\p{N}_]+(?:[.-][\p{L}\p{M}\p{N}_]+)*`;

/**
 * Matches a URL such as `example.com/#top` or `example.com/@ana`, which GitHub Flavored Markdown leaves as text. Such a
 * URL is matched only to be skipped, so that its `#` or `@` does not start a token.
 */
const SCHEMELESS_URL = String.raw`(?<![\w.-])[\w-]+(?:\.[\w-]+)+/\S*`;

const TOKEN = new RegExp(`(?<hashtag>${HASHTAG})|${ADDRESS}|(?<name>${NAME})|${SCHEMELESS_URL}`, 'giu');

/** Yields the hashtags and mentions in a plain text, in order. */
export function* findEntityTokens(plainText: string): Generator<EntityToken> {
  for (const { 0: text, index: start, groups = {} } of plainText.matchAll(TOKEN)) {
    const { hashtag, name, user, host } = groups;
    const end = start + text.length;
    const after = plainText.slice(end, end + '://'.length);
    // As in twitter-text, a hashtag needs a letter, and must not be followed by another `#` or by `://`.
    if (hashtag && /\p{L}/u.test(hashtag) && !/^(?:[#＃]|:\/\/)/.test(after)) yield { kind: 'hashtag', start, text };
    else if (user && host) yield { kind: 'address', start, text, user, host };
    else if (name && !after.startsWith('@')) yield { kind: 'name', start, text };
  }
}
