import { formatArgument, type TemplateNode, TemplateTreeBuilder, UntranslatableError } from './shortcode-templates.ts';

// Parses the simple kind of Go template (https://pkg.go.dev/text/template) that most of Hugo's shortcodes are:
// arguments, the inner text, `if`, `with`, and variables that are set once. Each pipeline becomes JavaScript.

/** Captures an action's text. A `-` inside its delimiters removes the white space outside them. */
const ACTION = /(?:\s*\{\{-\s|\{\{)([\s\S]*?)(?:\s-\}\}\s*|\}\})/;
const TOKEN = /"(?:\\.|[^"\\])*"|`[^`]*`|[()|]|[^\s()|]+/g;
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
  for (const [index, piece] of template.split(ACTION).entries()) {
    const action = piece.trim();
    if (index % 2 === 0) tree.add({ type: 'text', text: piece });
    if (index % 2 === 0 || action.startsWith('/*')) continue;
    const [, isElse, keyword, name, rest = ''] =
      /^(else\b\s*)?(?:(if|with)\b|(\$\w+)\s*:=)?([\s\S]*)/.exec(action) ?? [];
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
      if (variables.has(name)) throw new UntranslatableError();
      if (name !== '$_hugo_config') variables.set(name, translatePipeline(rest, scope));
    } else tree.add({ type: 'value', code: translatePipeline(action, scope) });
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
  if (second === undefined) {
    if (name === '' || PASSING_FUNCTION.test(name)) return first;
    if ((name === '$.Get' || (name === '.Get' && !scope.dot)) && first.startsWith('"')) {
      return formatArgument(JSON.parse(first));
    }
    if (name === 'not') return `!${first}`;
    if (/^(rel|abs)(Lang)?URL$/.test(name)) return `(${first} ?? '').replace(/^(?!\\w+:|\\/)/, '/')`;
    if (name === 'lower' || name === 'upper') return `${first}?.to${name === 'lower' ? 'Lower' : 'Upper'}Case()`;
  } else if (name === 'or' || name === 'and') return `(${operands.join(name === 'or' ? ' || ' : ' && ')})`;
  else if (operands.length === 2) {
    if (name === 'default') return `(${second} || ${first})`;
    if (name === 'trim' && /^"(\s|\\[nrt])*"$/.test(second)) return first;
    if (name === 'eq' || name === 'ne') return `((${first} ?? '') ${name === 'eq' ? '===' : '!=='} (${second} ?? ''))`;
    if (name === 'isset' && first === 'args' && second.startsWith('"')) {
      return `(${formatArgument(JSON.parse(second))} !== undefined)`;
    }
  }
  throw new UntranslatableError();
}

function translateOperand(token: string, { dot, variables }: Scope): string {
  // Every argument of a shortcode is text in Tentpost, so numbers become text too.
  if (/^\d+$/.test(token)) return `"${token}"`;
  if (/^(`[^`]*`|"[^\\]*")$/.test(token)) return JSON.stringify(token.slice(1, -1));
  if (/^"(\\[nrt]| )+"$/.test(token)) return token;
  const field = token.startsWith('$.') ? token.slice(1) : dot ? undefined : token;
  if (field === '.Inner' || field === '.InnerDeindent') return 'inner';
  if (field === '.Params') return 'args';
  if (field === '.IsNamedParams') return '(args[0] === undefined)';
  if (/^(\$?\.Page\.|\$?\.)?[Ss]ite\.BaseURL$/.test(token)) return '"/"';
  const code = token === '.' ? dot : variables.get(token);
  if (!code) throw new UntranslatableError();
  return code;
}
