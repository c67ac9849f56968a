import type { Config } from '../../config/schema.ts';
import { Problems } from '../../model/problem.ts';
import type { Page } from '../../model/site.ts';
import { type AssemblyContext, isHiddenNow } from '../assemble/context.ts';
import { buildPage } from '../assemble/page.ts';
import type { FolderIndex } from '../files/scan-folder.ts';
import { pageFieldsSchema } from '../front-matter/fields.ts';
import { parseSourceFile, readSourceBytes } from '../sources/source-file.ts';
import type { MarkdownTransformer } from '../sources/source-hooks.ts';
import type { TextCompiler } from '../texts/text-compiler.ts';
import type { StructureContext } from './context.ts';

/**
 * Creates the function that reads a folder's `_index.md`, in which Hugo and Zola keep the text above a list of posts.
 * Such a file is read only if a group or an index asks for it. It may have been written for another tool, so a fault in
 * it is only a warning, and the list goes without its text.
 */
export function createIndexTextReader(
  contentFolder: FolderIndex,
  transformMarkdown: MarkdownTransformer,
  compiler: TextCompiler,
  context: AssemblyContext,
): StructureContext['readIndexText'] {
  async function readText(
    path: string,
    absolutePath: string,
    sitePath: string,
    problems: Problems,
  ): Promise<Page | undefined> {
    const source = parseSourceFile(
      { path, absolutePath, bytes: readSourceBytes(absolutePath) },
      pageFieldsSchema,
      problems,
    );
    if (!source || source.fields.unlisted || isHiddenNow(source, context)) return undefined;
    const markup = await compiler.load({ source: await transformMarkdown(source), form: 'essay' }, problems);
    const page = await buildPage(source, sitePath, markup, { ...context, problems });
    return source.fields.title ? page : { ...page, title: '' };
  }

  return async (folder, sitePath) => {
    const path = `${folder.replace(/^\/|\/$/g, '')}/_index.md`;
    const absolutePath = contentFolder.get(path);
    if (!absolutePath) return undefined;
    const problems = new Problems();
    const text = await readText(path, absolutePath, sitePath, problems).catch(
      (error) => void problems.record(error, { file: `content/${path}` }),
    );
    for (const { severity, cause, fix, ...location } of problems.list()) {
      const effect = severity === 'error' ? ` The list at ${sitePath} is shown without this text.` : '';
      context.problems.warn(location, cause + effect, fix);
    }
    return problems.hasErrors ? undefined : text;
  };
}

/**
 * Pairs each `_index.md` of `content/` with the site path of the list that shows it, so that a link to the file leads
 * to the list. If there is no such list, the link is reported as broken, like any other to a missing page.
 */
export function listIndexFilePaths(contentFolder: FolderIndex, { groups }: Config): [file: string, path: string][] {
  const files = [...contentFolder.keys()].filter((path) => /(^|\/)_index\.md$/.test(path));
  return files.map((file) => {
    const folder = file.slice(0, -'_index.md'.length);
    const group = groups.find((entry) => !entry.key && `${entry.folder}/` === folder);
    return [file, group?.path ?? `/${folder}`];
  });
}
