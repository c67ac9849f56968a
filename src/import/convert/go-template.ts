import { formatArgument, type TemplateNode, TemplateTreeBuilder, UntranslatableError } from './shortcode-templates.ts';

// Parses the simple kind of Go template (https://pkg.go.dev/text/template) that most of Hugo's shortcodes are:
// arguments, the inner text, `if`, `with` and variables. Each pipeline becomes JavaScript for the body of a Tentpost
// shortcode. There, `args` holds the arguments, `inner` is the enclosed text to be rendered as Markdown, `rawInner` is
// that text as typed, and `html.unsafe` prints a value unescaped. `inner` is an object, so a condition or a string
// operation uses `rawInner` instead. An `UntranslatableError` leaves the shortcode for the site's owner to write.

/** Captures an action's text. A `-` inside its delimiters removes the white space outside them. */
const ACTION = /(?:\s*\{\{-\s|\{\{)([\s\S]*?)(?:\s-\}\}\s*|\}\})/;
/** Matches a comment, which may hold delimiters, or an HTML comment, which Go's HTML templates do not print either. */
const COMMENT = /(?:\s*\{\{-\s|\{\{)\/\*[\s\S]*?\*\/(?:\s-\}\}\s*|\}\})|<!--[\s\S]*?-->/g;
/** The values that Hugo's switches have in a production build. */
const PRODUCTION_VALUES: [field: RegExp, code: string][] = [
  [/^(hugo|(\$?\.Page\.|\$?\.)?[Ss]ite)\.(IsServer|IsDevelopment|BuildDrafts)$/, 'false'],
  [/^hugo\.IsProduction$/, 'true'],
  [/^hugo\.Environment$/, '"production"'],
];
/** Matches one token of a pipeline: a string in quotes or backticks, a parenthesis, a `|`, or a word. */
const TOKEN = /"(?:\\.|[^"\\])*"|`[^`]*`|[()|]|[^\s()|]+/g;
const STRING_LITERAL = /^"(?:\\.|[^"\\])*"$/;
/** The functions that only mark a value as safe, trim it or render it, all of which the build does as needed. */
const PASSING_FUNCTION =
  /^(safe(HTML|HTMLAttr|URL|CSS)|markdownify|(\$?\.Page)?\.RenderString|htmlEscape|chomp|strings\.TrimSpace|emojify|string)$/;
/** A longer expression comes from variables that are made of each other many times over. */
const MAX_CODE_LENGTH = 2000;

interface Scope {
  /** The value of `.` inside a `with`. Outside one, `.` is the shortcode. */
  dot?: string;
  variables: Map<string, string>;
}

export function parseGoTemplate(template: string): TemplateNode[] {
  // A template that is only the inner text exists to let raw HTML through.
  if (/^\s*(<!--.*-->\s*)?\{\{-?\s*\.Inner(\s*\|\s*safeHTML)?\s*-?\}\}\s*$/.test(template)) {
    return [{ type: 'value', code: "html.unsafe(rawInner ?? '')" }];
  }
  const tree = new TemplateTreeBuilder();
  const variables = new Map<string, string>();
  /** The value of `.` at each depth of conditions. */
  const dots: (string | undefined)[] = [];
  for (const [index, piece] of template.replace(COMMENT, '').split(ACTION).entries()) {
    const action = piece.trim();
    // The split puts text at the even indexes and actions at the odd ones. Comments and log messages print nothing.
    if (index % 2 === 0) tree.add({ type: 'text', text: piece });
    if (index % 2 === 0 || /^(error|warn)(id)?f\b/.test(action)) continue;
    // An action may start with `else`, and then with `if`, `with`, a declaration `$name :=` or an assignment `$name =`.
    const [, isElse, keyword, name, colon, rest = ''] =
      /^(else\b\s*)?(?:(if|with)\b|(\$\w+)\s*(:?)=)?([\s\S]*)/.exec(action) ?? [];
    if (isElse) dots[tree.depth] = dots[tree.depth - 1];
    const scope = { dot: dots[tree.depth], variables };
    if (action === 'end') tree.closeCondition();
    else if (action === 'else') tree.startElse();
    else if (keyword) {
      const condition = translatePipeline(rest, scope);
      tree.openCondition(condition.replace(/^inner$/, 'rawInner'), Boolean(isElse));
      dots[tree.depth] = keyword === 'with' ? condition : scope.dot;
    } else if (name) {
      // `$_hugo_config` is a setting for Hugo itself.
      const value = name === '$_hugo_config' ? '' : translatePipeline(rest, scope);
      // A second declaration inside a condition hides the first only until its `end`.
      if (colon && variables.has(name) && tree.depth > 0) throw new UntranslatableError();
      variables.set(name, colon ? value : tree.formatAssignment(value, variables.get(name)));
    } else tree.add({ type: 'value', code: translatePipeline(action, scope), isHtml: /\bsafeHTML\b/.test(action) });
  }
  return tree.finish();
}

function translatePipeline(text: string, scope: Scope): string {
  const tokens = text.match(TOKEN) ?? [];

  /** Translates tokens up to a closing parenthesis. The result of each command is the last argument of the next. */
  function readPipeline(): string {
    let piped: string[] = [];
    for (;;) {
      const isCall = tokens[0] !== '(';
      const name = isCall ? (tokens.shift() ?? '') : '';
      const operands: string[] = [];
      while (tokens.length > 0 && tokens[0] !== '|' && tokens[0] !== ')') {
        const token = tokens.shift() ?? '';
        operands.push(token === '(' ? readPipeline() : translateOperand(token, scope));
      }
      const code = translateCommand(name, [...operands, ...piped], scope);
      if (code.length > MAX_CODE_LENGTH) throw new UntranslatableError();
      if (tokens.shift() !== '|') return code;
      piped = [code];
    }
  }
  if (text.length > MAX_CODE_LENGTH) throw new UntranslatableError();
  return readPipeline();
}

function translateCommand(name: string, operands: string[], scope: Scope): string {
  const [first, second] = operands;
  if (first === undefined) return translateOperand(name, scope);
  if (name === 'printf' || name === 'print') return translatePrint(name, operands);
  if (second === undefined) {
    if (name === '' || PASSING_FUNCTION.test(name)) return first;
    if ((name === '$.Get' || (name === '.Get' && !scope.dot)) && STRING_LITERAL.test(first)) {
      return formatArgument(JSON.parse(first));
    }
    if (name === 'not') return `!${first.replace(/^inner$/, 'rawInner')}`;
    const text = `String(${first.replace(/^inner$/, 'rawInner')} ?? '')`;
    // Hugo's URL functions become code that puts a slash before a path which has neither that nor a scheme.
    if (/^(rel|abs)(Lang)?URL$/.test(name)) return `${text}.replace(/^(?!\\w+:|\\/)/, '/')`;
    if (name === 'lower' || name === 'upper') return `${text}.to${name === 'lower' ? 'Lower' : 'Upper'}Case()`;
  } else if (name === 'or' || name === 'and') return `(${operands.join(name === 'or' ? ' || ' : ' && ')})`;
  else if (operands.length === 2) {
    if (name === 'default') return `(${second} || ${first})`;
    if (name === 'trim' && /^"(\s|\\[nrt])*"$/.test(second)) return first;
    if (name === 'eq' || name === 'ne')
      return `(String(${first} ?? '') ${name === 'eq' ? '===' : '!=='} String(${second} ?? ''))`;
    if (name === 'isset' && first === 'args' && STRING_LITERAL.test(second)) {
      return `(${formatArgument(JSON.parse(second))} !== undefined)`;
    }
  }
  throw new UntranslatableError();
}

/** Translates `print`, and a `printf` whose format is a constant with only `%s` and `%v`. */
function translatePrint(name: string, operands: string[]): string {
  const toText = (code: string): string => `(${code} ?? '')`;
  if (operands.some((code) => /\binner\b/.test(code))) throw new UntranslatableError();
  if (name === 'print') return `(${operands.map(toText).join(' + ')})`;
  const [format = '', ...values] = operands;
  const texts: string[] = STRING_LITERAL.test(format) ? JSON.parse(format).split(/%[sv]/) : [];
  if (texts.length !== values.length + 1 || texts.join().includes('%')) throw new UntranslatableError();
  const parts = texts.flatMap((text, index) => [JSON.stringify(text), ...values.slice(index, index + 1).map(toText)]);
  return `(${parts.join(' + ')})`;
}

function translateOperand(token: string, { dot, variables }: Scope): string {
  if (token === 'true' || token === 'false') return token;
  // Every argument of a shortcode is text in Tentpost, so numbers become text too.
  if (/^\d+$/.test(token)) return `"${token}"`;
  if (/^(`[^`]*`|"[^\\]*")$/.test(token)) return JSON.stringify(token.slice(1, -1));
  if (/^"(\\[nrt]| )+"$/.test(token)) return token;
  // `$.` always names a field of the shortcode, but a bare `.` does so only outside a `with`.
  const field = token.startsWith('$.') ? token.slice(1) : dot ? undefined : token;
  if (field === '.Inner' || field === '.InnerDeindent') return 'inner';
  if (field === '.Params') return 'args';
  if (field === '.IsNamedParams') return '(args[0] === undefined)';
  if (/^(\$?\.Page\.|\$?\.)?[Ss]ite\.BaseURL$/.test(token)) return '"/"';
  const productionValue = PRODUCTION_VALUES.find(([pattern]) => pattern.test(token))?.[1];
  if (productionValue) return productionValue;
  const code = token === '.' ? dot : variables.get(token);
  if (!code) throw new UntranslatableError();
  return code;
}
