/** Bytes 0x80 to 0x9f, which some versions of Node's decoder read as Latin-1. Five stand for nothing. */
const UPPER = '€\0‚ƒ„…†‡ˆ‰Š‹Œ\0Ž\0\0‘’“”•–—˜™š›œ\0žŸ';

const PIECE_OF_UTF8 = /[\xc2-\xc5][\x80-\xbf]|[\xe2-\xef][\x80-\xbf]{2}(?<!\xa0.)|\xf0\x9f/;

/** What text in another code page looks like when it is read as this one. */
const FOREIGN = [
  // Not text at all.
  /[^\P{Cc}\t\n\f\r]/u,
  // Cyrillic, Greek, Hebrew, Arabic and East Asian scripts: words without an ASCII letter.
  /[À-ÿ]{4}|(?<![a-zÀ-ÿ])[À-ÿ]{2,}(?![a-zÀ-ÿ])|[^\p{ASCII}\s…–—•·]{5}/iu,
  // Turkish, Baltic and Central European letters, and those of DOS and the old Mac OS.
  /[ðþýšžÿƒˆ˜¤¦¨¬¯¸]/iu,
  /[a-z][¡-¬®-³µ¶¸-¿×÷‚„†‡‰][a-z]|[³¹¾¥£][a-z]{2}|[a-z]{3}[³¹±]|[a-z][À-Þ]/,
  /ì[a-z]|õ(?!e)|œ(?![uildsc])|œc[^u]|(?<![a-z])è[a-z]{3}|ù[a-z]|[a-z]{2}[^\Wtd]ê(?![a-z])|iæ|[a-z]ñ(?![aeiouáéíóú])/,
];

/** Letters that no Western language has together, but Czech and Croatian seem to. */
const NORDIC = /[øæ]/i;
const ROMANCE = /[èìù]/i;

/** Undefined unless the bytes read as a Western European language. */
export function asWindows1252(bytes: Buffer): string | undefined {
  const latin1 = bytes.toString('latin1');
  if (PIECE_OF_UTF8.test(latin1)) return undefined;
  const text = latin1.replace(/[\x80-\x9f]/g, (byte) => UPPER.charAt(byte.charCodeAt(0) - 0x80));
  const isForeign = FOREIGN.some((sign) => sign.test(text)) || (NORDIC.test(text) && ROMANCE.test(text));
  return isForeign ? undefined : text;
}
