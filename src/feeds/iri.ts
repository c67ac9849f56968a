// The grammar of RFC 3987, with a looser rule for an IPv6 address.
const NON_ASCII = String.raw`[[\u{a0}-\u{efffd}]--[\p{Surrogate}\p{Private_Use}\p{Noncharacter_Code_Point}\u{fff0}-\u{fffd}]]`;
const NAME = String.raw`(?:[\w.~!$&'\(\)*+,;=\-]|%\p{ASCII_Hex_Digit}{2}|${NON_ASCII})`;
const AUTHORITY = String.raw`(?:(?:${NAME}|:)*@)?(?:\[[\p{ASCII_Hex_Digit}:.]+\]|${NAME}*)(?::\d*)?(?=[\/?#]|$)`;
const TAIL = String.raw`(?:${NAME}|[:@\/?])*`;
const IRI = new RegExp(String.raw`^[A-Za-z][A-Za-z\d+.\-]*:(?://${AUTHORITY}|(?!//))${TAIL}(?:#${TAIL})?$`, 'v');

/** A relative reference, such as `/a`, is not an IRI. */
export function isIri(text: string): boolean {
  return IRI.test(text);
}

/** Browsers leave these as they are, but RFC 3986 does not allow them after the host. */
const NOT_IN_URI = /[[\]\\^`{|}]|%(?![\da-f]{2})|(?<=#.*)#/gi;

/** A URL as its author wrote it, perhaps with spaces or in any script, in the form that strict readers accept. */
export function encodedUrl(written: string): string {
  const url = URL.parse(written);
  if (!url) return written;
  const rest = url.href.startsWith(url.origin) ? url.href.slice(url.origin.length) : '';
  return rest ? url.origin + rest.replace(NOT_IN_URI, encodeURIComponent) : url.href;
}
