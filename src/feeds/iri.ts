// These patterns follow the grammar of an IRI, which is a URI that may contain non-ASCII characters (RFC 3987, section
// 2.2). The rule for an IPv6 address is looser here.
const NON_ASCII = String.raw`[[\u{a0}-\u{efffd}]--[\p{Surrogate}\p{Private_Use}\p{Noncharacter_Code_Point}\u{fff0}-\u{fffd}]]`;
const NAME = String.raw`(?:[\w.~!$&'\(\)*+,;=\-]|%\p{ASCII_Hex_Digit}{2}|${NON_ASCII})`;
const AUTHORITY = String.raw`(?:(?:${NAME}|:)*@)?(?:\[[\p{ASCII_Hex_Digit}:.]+\]|${NAME}*)(?::\d*)?(?=[\/?#]|$)`;
const TAIL = String.raw`(?:${NAME}|[:@\/?])*`;
const IRI = new RegExp(String.raw`^[A-Za-z][A-Za-z\d+.\-]*:(?://${AUTHORITY}|(?!//))${TAIL}(?:#${TAIL})?$`, 'v');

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
export function encodedUrl(written: string): string {
  const url = URL.parse(written);
  if (!url) return written;
  const rest = url.href.startsWith(url.origin) ? url.href.slice(url.origin.length) : '';
  return rest ? url.origin + rest.replace(NOT_IN_URI, encodeURIComponent) : url.href;
}
