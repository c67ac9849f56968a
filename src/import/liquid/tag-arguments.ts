import type { Context, Liquid } from 'liquidjs';
import { isImageFile } from '../../media/formats.ts';
import { toLiquidExpression } from './nunjucks.ts';

/**
 * Matches one argument of an include or a plugin's tag: an optional `name=` or `name:`, then a quoted text, an output
 * such as `{{ page.id }}`, or a word. A colon before two slashes is a URL's.
 */
const ARGUMENT =
  /(?:(?<name>[a-z_][\w-]*)\s*(?:=|:(?!\/\/))\s*)?(?:(?<quote>["'])(?<quoted>(?:\\.|(?!\k<quote>)[^\\])*)\k<quote>|(?<word>(?:\{\{.*?\}\}|[^\s,])+))/gis;
const VARIABLE = /^[a-z_][\w-]*(\.[\w-]+|\[[^\]]+\])*$/i;
/** Matches the name of a variable or key that is likely to hold a secret or an e-mail address. */
const PRIVATE_NAME = /key$|token|secret|passw|credential|e-?mail/i;

export interface EvaluatedArguments {
  /** The values by their names, or by their positions among those without a name. */
  values: Record<string, unknown>;
  /**
   * The values for a tag whose code is unknown, and which may not have shown them. A private variable stands as its
   * name, and an object lacks its private members.
   */
  publicValues: Record<string, unknown>;
  /** The words that look like variables but have no value. */
  unknownVariables: string[];
}

/**
 * Evaluates the arguments of a tag that Liquid itself does not know. A word that names no variable is taken as text if
 * it has no name, as in `{% youtube abc %}`, and is left out if it has one, as Jekyll's `include` does.
 */
export function evaluateArguments(text: string, engine: Liquid, scope: Context): EvaluatedArguments {
  const unknownVariables: string[] = [];
  const fillOutputs = (value: string): string =>
    value.replace(/\{\{(.+?)\}\}/g, (_, expression) => String(tryToEvaluate(expression, engine, scope) ?? ''));

  function evaluate({ name, quoted, word = '' }: Record<string, string | undefined>): unknown {
    if (quoted !== undefined) return fillOutputs(quoted.replace(/\\(["'])/g, '$1'));
    if (!VARIABLE.test(word) || isImageFile(word)) return fillOutputs(word);
    const value = tryToEvaluate(word, engine, scope);
    if (value != null) return value;
    unknownVariables.push(word);
    return name ? undefined : word;
  }

  let position = 0;
  const evaluated = [...text.matchAll(ARGUMENT)].map(({ groups = {} }) => {
    const value = evaluate(groups);
    const { word = '', quoted = word } = groups;
    const variables = VARIABLE.test(word) ? [word] : (quoted.match(/(?<=\{\{\s*)[\w.-]+/g) ?? []);
    const privateVariable = variables.find((variable) => PRIVATE_NAME.test(variable));
    return { key: groups.name ?? position++, value, privateVariable };
  });
  return {
    values: Object.fromEntries(evaluated.map(({ key, value }) => [key, value])),
    get publicValues() {
      return Object.fromEntries(
        evaluated.map(({ key, value, privateVariable }) => [key, privateVariable ?? omitPrivateMembers(value)]),
      );
    },
    unknownVariables,
  };
}

function omitPrivateMembers(value: unknown): unknown {
  if (typeof value !== 'object' || !value) return value;
  return JSON.parse(JSON.stringify(value, (key, member) => (PRIVATE_NAME.test(key) ? undefined : member)));
}

/** Returns the value of an expression, or undefined if it has none or is not valid. */
export function tryToEvaluate(expression: string, engine: Liquid, scope: Context): unknown {
  try {
    return engine.evalValueSync(toLiquidExpression(expression), scope);
  } catch {
    return undefined;
  }
}

/** Returns the arguments that a shortcode can take, which are only texts. A blank line would end its tag. */
export function toTextArguments(values: Record<string, unknown>): Record<string, string> {
  const pairs = Object.entries(values).filter(([, value]) => value != null);
  const toText = (value: unknown): string => (typeof value === 'object' ? JSON.stringify(value) : String(value));
  return Object.fromEntries(
    pairs.map(([key, value]) => [
      key,
      toText(value)
        .replace(/\s*\n\s*/g, ' ')
        .trim(),
    ]),
  );
}
