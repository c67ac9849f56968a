import { formatArgument, type TemplateNode, TemplateTreeBuilder, UntranslatableError } from './shortcode-templates.ts';

// Parses the simple kind of Tera template (https://keats.github.io/tera/docs/) that most of Zola's shortcodes are:
// arguments, the body, `if`, and variables. Each expression becomes JavaScript for the body of a Tentpost shortcode.
// There, `inner` is the enclosed text to be rendered as Markdown. It is an object, so a condition tests `rawInner`, the
// same text as typed. An `UntranslatableError` leaves the shortcode for the site's owner to write.

/** Captures a tag's opening character and its text. A `-` inside its delimiters removes the white space outside them. */
const TAG = /(?:\s*\{(?=[{%#]-)|\{)([{%#])-?([\s\S]*?)(?:-[}%#]\}\s*|[}%#]\})/;
/** Matches a comment, which may hold other tags. */
const COMMENT = /(?:\s*\{#-|\{#)[\s\S]*?(?:-#\}\s*|#\})/g;
const STRING = /^(["'`])([^"'`]*)\1$/;
/** The filters that only mark a value as safe, trim it or render it, all of which the build does as needed. */
const PASSING_FILTER = /^(safe|trim|escape|markdown(\(.*\))?)$/;
/** The variables that Zola gives to every shortcode, and Tera's keywords. */
const RESERVED_NAME = /^(page|section|config|lang|nth|loop|true|false)$/;
/** Limits an expression, which grows each time that a variable in it is replaced by that variable's own expression. */
const MAX_CODE_LENGTH = 2000;

export function parseTeraTemplate(template: string): TemplateNode[] {
  const tree = new TemplateTreeBuilder();
  const variables = new Map([['body', 'inner']]);
  // `TAG` has two groups, so the pieces come in threes: a text, the next tag's opening character, and its content.
  const pieces = template.replace(COMMENT, '').split(TAG);
  for (let index = 0; index < pieces.length; index += 3) {
    const [text = '', delimiter, content = ''] = pieces.slice(index, index + 3);
    tree.add({ type: 'text', text });
    if (delimiter === '{')
      tree.add({ type: 'value', code: translateExpression(content, variables), isHtml: /\|\s*safe\s*$/.test(content) });
    if (delimiter !== '%') continue;
    const [, keyword, rest = ''] = /^\s*(\w*)([\s\S]*)/.exec(content) ?? [];
    const [, name, value = ''] = /^\s*(\w+)\s*=([\s\S]*)/.exec(rest) ?? [];
    if (keyword === 'endif') tree.closeCondition();
    else if (keyword === 'else') tree.startElse();
    else if (keyword === 'if' || keyword === 'elif') {
      tree.openCondition(translateExpression(rest, variables).replace(/^inner$/, 'rawInner'), keyword === 'elif');
    } else if (keyword === 'set' && name) {
      // A file that a shortcode loads whole is an icon of the theme, which stays behind.
      const isIcon = /^\s*load_data\(path="[^"]*\.svg"\)\s*$/.test(value);
      const code = isIcon ? "''" : translateExpression(value, variables);
      variables.set(name, tree.formatAssignment(code, variables.get(name) ?? formatArgument(name)));
    } else throw new UntranslatableError();
  }
  return tree.finish();
}

function translateExpression(written: string, variables: Map<string, string>): string {
  const text = written.trim();
  const translate = (part = ''): string => {
    const code = translateExpression(part, variables);
    if (code.length > MAX_CODE_LENGTH) throw new UntranslatableError();
    return code;
  };
  if (text.length > MAX_CODE_LENGTH) throw new UntranslatableError();
  const literal = STRING.exec(text)?.[2] ?? /^\d+$/.exec(text)?.[0];
  if (literal !== undefined) return JSON.stringify(literal);
  if (/^\w+$/.test(text) && !RESERVED_NAME.test(text)) {
    const code = variables.get(text) ?? formatArgument(text);
    if (code.length > MAX_CODE_LENGTH) throw new UntranslatableError();
    return code;
  }

  // The operators are tried from the one that binds least.
  for (const [operator, code] of Object.entries({ ' or ': '||', ' and ': '&&', '==': '===', '!=': '!==' })) {
    if (text.includes(operator)) return `(${text.split(operator).map(translate).join(` ${code} `)})`;
  }
  if (text.startsWith('not ')) return `!${translate(text.slice('not '.length))}`;
  if (text.endsWith(' is defined')) return `(${translate(text.slice(0, -' is defined'.length))} !== undefined)`;
  const [, operand, filter = ''] = /^([\s\S]*)\|\s*([^|]*)$/.exec(text) ?? [];
  if (PASSING_FILTER.test(filter)) return translate(operand);
  const fallback = /^default\(\s*value\s*=(.*)\)$/.exec(filter)?.[1];
  if (fallback) return `(${translate(operand)} ?? ${translate(fallback)})`;
  // `get_url` becomes code that puts a slash before a path, unless that starts with a scheme, a slash or `@`.
  const path = /^get_url\(\s*path\s*=\s*(\w+)\s*\)$/.exec(text)?.[1];
  if (path) return `(${translate(path)} ?? '').replace(/^(?!\\w+:|[/@])/, '/')`;
  throw new UntranslatableError();
}
