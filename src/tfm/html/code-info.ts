// Reads the options on the first line of a fenced code block, in the spellings of other tools:
//
//   js title="a.js" {1,3-5}               Docusaurus, Expressive Code, VuePress
//   js:a.js                               Qiita, Zenn
//   js [a.js]                             VitePress, Nuxt
//   js {filename=a.js hl_lines=[1,"3-5"]} Hugo
//   js,name=a.js,hl_lines=1 3-5           Zola
//   js/0,2-4                              Eleventy, which counts lines from 0

export interface CodeInfo {
  /** The language, if it is written as Pandoc's first class: `{.js}`. */
  language?: string;
  fileName?: string;
  /** The first and last line of each marked range, counted from 1. */
  markedRanges: [first: number, last: number][];
  id?: string;
  classes: string[];
}

const MAX_INFO_LENGTH = 1000;
const FILE_NAME_KEYS = new Set(['title', 'filename', 'file', 'name']);
const MARKED_LINES_KEYS = new Set(['hl_lines', 'mark', 'highlight', 'lines']);

/** Matches `key=value`. A value is quoted, bracketed, a list of line numbers, or one word. */
const OPTION =
  /([a-z_][\w-]*) *= *(?:"([^"]*)"|'([^']*)'|\[([^\]]*)\]|\{([^}]*)\}|(\d[\d, -]*(?![^\s,}])|[^\s,{}]+))/gi;
const LINE_NUMBERS = /^[\d\s,"'-]+$/;

export function parseCodeInfo(written: string): CodeInfo {
  const info: CodeInfo = { markedRanges: [], classes: [] };
  const rest = written.slice(0, MAX_INFO_LENGTH).replace(OPTION, (_option, writtenKey: string, ...groups) => {
    const key = writtenKey.toLowerCase();
    const value: string = groups.find((group) => group !== undefined);
    if (FILE_NAME_KEYS.has(key)) info.fileName ??= value;
    if (MARKED_LINES_KEYS.has(key) && LINE_NUMBERS.test(value)) info.markedRanges.push(...parseRanges(value));
    if (key === 'class') info.classes.push(...value.split(' ').filter(Boolean));
    if (key === 'id') info.id = value;
    return ' ';
  });

  // VitePress writes `js:line-numbers`, which is no file name.
  const afterColon = /^[\w+#-]*:(?!(?:no-)?line-numbers)([^\s{]+)/.exec(rest)?.[1];
  info.fileName ??= afterColon ?? /\s\[([^\]]+)\]/.exec(rest)?.[1];
  info.markedRanges.push(...parseRanges(/^[\w+#-]+\/([\d,-]+)/.exec(rest)?.[1] ?? '', 1));
  for (const [, content = ''] of rest.matchAll(/\{([^{}]*)\}/g)) {
    if (LINE_NUMBERS.test(content)) info.markedRanges.push(...parseRanges(content));
    for (const [, sign, name = ''] of content.matchAll(/(?<![^\s,])([#.])([\w+#-]+)/g)) {
      if (sign === '#') info.id = name;
      else if (rest.startsWith('{') && !info.language) info.language = name;
      else info.classes.push(name);
    }
  }
  return info;
}

/** Parses the numbers and ranges in a text such as `1,3-5`, adding `shift` to each number. */
export function parseRanges(text: string, shift = 0): CodeInfo['markedRanges'] {
  const ranges = [...text.matchAll(/(\d+)(?:-(\d+))?/g)];
  return ranges.map(([, first, last = first]) => [Number(first) + shift, Number(last) + shift]);
}
