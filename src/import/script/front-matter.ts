import { stringify } from 'yaml';
import { UserError } from '../../model/problem.ts';
import { foldExpression } from './fold.ts';
import type { OldSiteScripts } from './modules.ts';
import { parseScript, tryParseExpression } from './syntax-tree.ts';
import { isPlainObject, type ScriptObject, toPlainData } from './values.ts';

// Reads Eleventy's JavaScript front matter, which is one object or a script whose variables are the keys
// (https://www.11ty.dev/docs/data-frontmatter/).

/** Captures the code between `---js` and `---`. The code is never run: only its constant values are worked out. */
const SCRIPT_FRONT_MATTER = /^---[ \t]*(?:js|javascript|node)[ \t]*\n([\s\S]*?)^---[ \t]*$\n?/m;

/** Splits a file with JavaScript front matter. Returns undefined for any other file. Values may be `UNKNOWN`. */
export function splitScriptFrontMatter(
  text: string,
  path: string,
  scripts: OldSiteScripts,
): { data: ScriptObject; body: string } | undefined {
  const match = text.startsWith('---') ? SCRIPT_FRONT_MATTER.exec(text) : null;
  if (match?.index !== 0) return undefined;
  const [head, code = ''] = match;
  const body = text.slice(head.length);
  const object = tryParseExpression(code.replace(/;\s*$/, ''));
  try {
    const { scope, program } = scripts.createModule(path, parseScript(object ? '' : code, path));
    const imported = program.body.flatMap((node) =>
      node.type === 'ImportDeclaration' ? node.specifiers.map(({ local }) => local.name) : [],
    );
    const names = scope.listOwnNames().filter((name) => !imported.includes(name));
    const data = object
      ? foldExpression(object, scope)
      : Object.fromEntries(names.map((name) => [name, scope.read(name)]));
    return { data: isPlainObject(data) ? data : {}, body };
  } catch (error) {
    throw new UserError(
      `The front matter cannot be parsed as JavaScript: ${(error as Error).message}`,
      'Mend it, then import again.',
    );
  }
}

/** Returns a file with YAML front matter that has the known values of `data`. */
export function formatWithFrontMatter(data: ScriptObject, body: string): string {
  const plain = Object(toPlainData(data));
  return `---\n${Object.keys(plain).length > 0 ? stringify(plain) : ''}---\n${body}`;
}
