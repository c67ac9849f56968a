// Windows-1252 has no marker, and almost any bytes decode as it. To avoid publishing garbled text, this file uses
// heuristics to accept only what looks like a Western European language.

/**
 * The characters of the bytes 0x80 to 0x9f, which some versions of Node's decoder wrongly read as Latin-1. The five
 * unassigned bytes map to NUL.
 */
const CHARACTERS_80_TO_9F = '€\0‚ƒ„…†‡ˆ‰Š‹Œ\0Ž\0\0‘’“”•–—˜™š›œ\0žŸ';

/** Matches a common UTF-8 sequence, which shows that the file is damaged UTF-8 or mixes encodings. */
const UTF8_SEQUENCE = /[\xc2-\xc5][\x80-\xbf]|[\xe2-\xef][\x80-\xbf]{2}(?<!\xa0.)|\xf0\x9f/;

/** Patterns that appear when text in another code page is decoded as Windows-1252. */
const OTHER_ENCODING_SIGNS = [
  // Control characters mean that the file is not text at all.
  /[^\P{Cc}\t\n\f\r]/u,
  // Cyrillic, Greek, Hebrew, Arabic and East Asian scripts become words without an ASCII letter.
  /[À-ÿ]{4}|(?<![a-zÀ-ÿ])[À-ÿ]{2,}(?![a-zÀ-ÿ])|[^\p{ASCII}\s…–—•·]{5}/iu,
  // Turkish, Baltic and Central European text, and that of DOS and the old Mac OS, gives the next three signs. The
  // first is a letter or symbol that is rare in Western Europe.
  /[ðþýšžÿƒˆ˜¤¦¨¬¯¸]/iu,
  // A symbol inside a word, or an accented capital after a small letter.
  /[a-z][¡-¬®-³µ¶¸-¿×÷‚„†‡‰][a-z]|[³¹¾¥£][a-z]{2}|[a-z]{3}[³¹±]|[a-z][À-Þ]/,
  // An accented letter in a position where Western European languages hardly ever have it.
  /ì[a-z]|õ(?!e)|œ(?![uildsc])|œc[^u]|(?<![a-z])è[a-z]{3}|ù[a-z]|[a-z]{2}[^\Wtd]ê(?![a-z])|iæ|[a-z]ñ(?![aeiouáéíóú])/,
];

/** No Western European language has letters of both these sets, but wrongly decoded Czech and Croatian do. */
const NORDIC = /[øæ]/i;
const ROMANCE = /[èìù]/i;

/** Decodes Windows-1252. Returns undefined unless the result looks like a Western European language. */
export function decodeWindows1252(bytes: Buffer): string | undefined {
  const latin1 = bytes.toString('latin1');
  if (UTF8_SEQUENCE.test(latin1)) return undefined;
  const text = latin1.replace(/[\x80-\x9f]/g, (byte) => CHARACTERS_80_TO_9F.charAt(byte.charCodeAt(0) - 0x80));
  const isOtherEncoding =
    OTHER_ENCODING_SIGNS.some((sign) => sign.test(text)) || (NORDIC.test(text) && ROMANCE.test(text));
  return isOtherEncoding ? undefined : text;
}
