import type { Problems, SourceLocation } from '../../model/problem.ts';
import type { ShortcodeDefinitions } from '../../plugins/shortcodes.ts';
import type { CompiledMarkup, MarkupOptions } from '../../tfm/markup.ts';
import { expandShortcodes } from '../../tfm/shortcodes/expand.ts';
import type { ShortcodeFragment } from '../../tfm/shortcodes/fragments.ts';
import { html } from '../../tfm/shortcodes/template.ts';
import { splitFrontMatter } from '../front-matter/split.ts';
import { omitPasswords } from '../front-matter/visibility.ts';
import type { SourceFile } from '../sources/source-file.ts';

// Compiles a text that has shortcodes, and reports the names that have no definition.

/** Compiles Markdown, in which placeholders may stand for `fragments`. */
export type MarkupCompiler = (
  source: string,
  options: MarkupOptions,
  fragments?: ShortcodeFragment[],
) => CompiledMarkup | Promise<CompiledMarkup>;

export async function compileWithShortcodes(
  source: SourceFile,
  options: MarkupOptions,
  definitions: ShortcodeDefinitions,
  compile: MarkupCompiler,
): Promise<CompiledMarkup> {
  const frontMatter = omitPasswords(splitFrontMatter(source.text).written);
  const expanded = await expandShortcodes(source.body, async (name, call) =>
    definitions.byName.get(name)?.({ ...call, frontMatter, html }),
  );
  const markup = await compile(expanded.source, options, expanded.fragments);
  // The compiler counts the lines of the expanded text, but messages must name the lines that the author wrote.
  const restoreLine = <Item extends { line: number }>(item: Item): Item => ({
    ...item,
    line: expanded.originalLines[item.line - 1] ?? expanded.originalLines.at(-1) ?? 1,
  });
  return {
    ...markup,
    parts: markup.parts.map((part) => (typeof part !== 'string' && 'line' in part ? restoreLine(part) : part)),
    warnings: [...expanded.warnings, ...markup.warnings.map(restoreLine)],
    undefinedShortcodes: expanded.undefinedShortcodes,
  };
}

/** Counts the uses of undefined shortcodes across a site, so that each name gets one warning. */
export class UndefinedShortcodes {
  readonly #usesByName = new Map<string, SourceLocation[]>();

  add(name: string, location: SourceLocation): void {
    const uses = this.#usesByName.get(name) ?? [];
    uses.push(location);
    this.#usesByName.set(name, uses);
  }

  report(problems: Problems): void {
    for (const [name, uses] of this.#usesByName) {
      const fileCount = new Set(uses.map(({ file }) => file)).size;
      const files = fileCount === 1 ? '1 file' : `${fileCount} files`;
      const count = uses.length === 1 ? 'once' : `${uses.length} times in ${files}, first here`;
      problems.warn(
        uses[0] ?? {},
        `The shortcode "${name}" is not defined, so it is shown as typed. It is used ${count}.`,
        `Define it in the config: shortcodes: { '${name}': ({ args, inner, html }) => html\`<span>\${args[0]} \${inner}</span>\` }`,
      );
    }
  }
}
