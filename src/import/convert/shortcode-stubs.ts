import { inspect } from 'node:util';
import type { Problems, SourceLocation } from '../../model/problem.ts';
import type { TemplateTagArguments } from './embeds.ts';

// The shortcodes and includes that an imported site defined itself stay in its posts, in Tentpost's syntax. This module
// collects their names, and writes the one file in which the owner defines them. A "stub" is the empty definition
// `() => {}`, with which the build shows the shortcode as typed.

export const SHORTCODES_FILE = 'shortcodes.mjs';

/** What is known about one of the old site's own shortcodes. */
export interface OldShortcode {
  /** The path of its template from the old site's root. */
  templatePath?: string;
  /** The JavaScript of a function that does what the template did. Without one, a stub is written. */
  definition?: string;
}

/** Matches the names that sites give to a shortcode which keeps its inner text from readers. */
const HIDING_NAME =
  /(^|[-_/])(comment|draft|hidden|hide|private|secret|todo|(en)?crypt\w*|password|protected|(dev|members?)[-_]?only)($|[-_])/i;
const HIDING_STUB = '({ html }) => html``';
/** Matches every character that ends a line comment in JavaScript. */
const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/;

/** Returns a tag in Tentpost's syntax. The keys of `args` are names, or numbers for positional arguments. */
export function formatShortcodeTag(name: string, args: TemplateTagArguments = {}): string {
  const written = Object.entries(args).flatMap(([key, value]) => {
    if (value === undefined) return [];
    // In double quotes, a backslash at the end would escape the closing quote.
    const needsBackticks = /["\\]/.test(value) && !value.includes('`');
    const quoted = needsBackticks ? `\`${value}\`` : `"${value.replaceAll('"', '\\"')}"`;
    return /^\d+$/.test(key) ? quoted : `${key}=${quoted}`;
  });
  return `{{< ${[name, ...written].join(' ')} >}}`;
}

export class ShortcodeStubs {
  readonly #byName = new Map<string, OldShortcode & { firstUse: SourceLocation; count: number }>();

  get isEmpty(): boolean {
    return this.#byName.size === 0;
  }

  addUse(name: string, location: SourceLocation, shortcode: OldShortcode = {}): void {
    const known = this.#byName.get(name) ?? { ...shortcode, firstUse: location, count: 0 };
    this.#byName.set(name, { ...known, count: known.count + 1 });
  }

  /** Gives one warning for each shortcode that still has to be defined. */
  warnAboutStubs(problems: Problems): void {
    for (const [name, { firstUse, count, definition }] of this.#byName) {
      if (definition) continue;
      const effect = HIDING_NAME.test(name) ? 'may have hidden its text, so it shows nothing' : 'shows as typed';
      const cause = `The shortcode \`${name}\`, used ${count === 1 ? 'once' : `${count} times`}, ${effect}.`;
      problems.warn(firstUse, cause, `Fill in \`${name}\` in ${SHORTCODES_FILE}.`);
    }
  }

  /**
   * Returns the text of the module that the config imports. A comment names each old template and does not quote it,
   * because a template or script may hold keys that no page showed.
   */
  formatFile(): string {
    const members = [...this.#byName]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([name, { templatePath, definition = HIDING_NAME.test(name) ? HIDING_STUB : '() => {}' }]) => {
        const comment = templatePath ? `From ${templatePath} in the old site`.split(LINE_BREAK) : [];
        const key = /^[a-z]\w*$/i.test(name) ? name : `[${inspect(name)}]`;
        return [...comment.map((line) => `  // ${line}`.trimEnd()), `  ${key}: ${definition},`].join('\n');
      });
    return `// The old site's own shortcodes. One that is still \`() => {}\` shows as typed. A definition looks like this:
//   note: ({ args, inner, html }) => html\`<aside title="\${args.title}">\${inner}</aside>\`,
// See node_modules/tentpost/docs/shortcodes.md.

/** @type {import('tentpost').UserConfig['shortcodes']} */
export default {
${members.join('\n\n')}
};
`;
  }
}
