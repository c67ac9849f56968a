// The quotation marks of each language.

export interface QuoteMarks {
  /** The opening and closing marks that replace `"`. */
  double: [open: string, close: string];
  /** The opening and closing marks that replace `'`. */
  single: [open: string, close: string];
}

/** Each key has the marks for `"` and then those for `'`. Its value lists languages, alone or with a region or script. */
const LANGUAGES_BY_MARKS = {
  '„“‚‘': 'bg cs de et is lt mk sk sl',
  '„”‚’': 'bs hr sr',
  '„”«»': 'pl ro',
  '„”»«': 'hu',
  '«»“”': 'ca el es eu fr gl it pt-pt sq',
  '«»„“': 'be ru uk',
  '«»‘’': 'nb nn no',
  '«»‹›': 'ar de-ch de-li fa fr-ch it-ch',
  '»«›‹': 'da',
  '””’’': 'fi he sv',
  '「」『』': 'ja zh-hant zh-hk zh-mo zh-tw',
};
/** The marks of English, which Chinese in simplified script, Dutch, Korean, Brazilian Portuguese and Turkish share. */
const DEFAULT_MARKS = '“”‘’';
const NO_BREAK_SPACE = '\u00a0';

const marksByLanguage = new Map(
  Object.entries(LANGUAGES_BY_MARKS).flatMap(([marks, tags]) => tags.split(' ').map((tag) => [tag, marks] as const)),
);

/** Returns the marks for a BCP 47 language tag, or English ones if the language is not listed. */
export function getQuoteMarks(tag: string): QuoteMarks {
  const [language = '', subtag] = tag.toLowerCase().split('-');
  const marks = marksByLanguage.get(`${language}-${subtag}`) ?? marksByLanguage.get(language) ?? DEFAULT_MARKS;
  // French sets its guillemets off from the words.
  const space = language === 'fr' ? NO_BREAK_SPACE : '';
  return {
    double: [marks.charAt(0) + space, space + marks.charAt(1)],
    single: [marks.charAt(2), marks.charAt(3)],
  };
}
