// These patterns follow the grammar of an IRI, which is a URI that may contain non-ASCII characters (RFC 3987, section
// 2.2). The rule for an IPv6 address is looser here.

/** Matches a non-ASCII character that an IRI allows. `--` subtracts the second set from the first. */
const NON_ASCII = String.raw`[[\u{a0}-\u{efffd}]--[\p{Surrogate}\p{Private_Use}\p{Noncharacter_Code_Point}\u{fff0}-\u{fffd}]]`;
/** Matches one character of a host name or path segment, or one percent escape. */
const NAME_CHARACTER = String.raw`(?:[\w.~!$&'\(\)*+,;=\-]|%\p{ASCII_Hex_Digit}{2}|${NON_ASCII})`;
/** Matches `user:password@host:port`, of which only the host is required. It may be an IPv6 address in brackets. */
const AUTHORITY = String.raw`(?:(?:${NAME_CHARACTER}|:)*@)?(?:\[[\p{ASCII_Hex_Digit}:.]+\]|${NAME_CHARACTER}*)(?::\d*)?(?=[\/?#]|$)`;
const PATH_AND_QUERY = String.raw`(?:${NAME_CHARACTER}|[:@\/?])*`;
/** Matches a scheme, an optional `//authority`, a path and query, and an optional `#fragment`. */
const IRI = new RegExp(
  String.raw`^[A-Za-z][A-Za-z\d+.\-]*:(?://${AUTHORITY}|(?!//))${PATH_AND_QUERY}(?:#${PATH_AND_QUERY})?$`,
  'v',
);

/** Returns true for an IRI with a scheme. A relative reference, such as `/a`, is not an IRI. */
export function isIri(text: string): boolean {
  return IRI.test(text);
}

/**
 * Matches what browsers leave unencoded after the host, although RFC 3986 (sections 3.3 to 3.5) does not allow it
 * there: some punctuation, a `%` that starts no escape, and a second `#`.
 */
const NOT_IN_URI = /[[\]\\^`{|}]|%(?![\da-f]{2})|(?<=#.*)#/gi;

/**
 * Percent-encodes a URL as its author wrote it, perhaps with spaces or non-ASCII characters, so that strict parsers
 * accept it. Text that is not an absolute URL is returned unchanged.
 */
export function toStrictUri(rawUrl: string): string {
  const url = URL.parse(rawUrl);
  if (!url) return rawUrl;
  const afterOrigin = url.href.startsWith(url.origin) ? url.href.slice(url.origin.length) : '';
  return afterOrigin ? url.origin + afterOrigin.replace(NOT_IN_URI, encodeURIComponent) : url.href;
}
