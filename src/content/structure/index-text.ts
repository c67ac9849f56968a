import type { Config } from '../../config/schema.ts';
import type { Page } from '../../model/site.ts';
import { type AssemblyContext, isHiddenNow } from '../assemble/context.ts';
import { buildPage } from '../assemble/page.ts';
import type { FolderIndex } from '../files/scan-folder.ts';
import { pageFieldsSchema } from '../front-matter/fields.ts';
import type { MarkdownTransformer } from '../sources/source-hooks.ts';
import type { SourceReader } from '../sources/source-reader.ts';
import type { TextCompiler } from '../texts/text-compiler.ts';
import type { StructureContext } from './context.ts';

/**
 * Creates the function that reads a folder's `_index.md`, in which Hugo and Zola keep the text above a list of posts.
 * Such a file is read only if a group or an index asks for it.
 */
export function createIndexTextReader(
  contentFolder: FolderIndex,
  reader: SourceReader,
  transformMarkdown: MarkdownTransformer,
  compiler: TextCompiler,
  context: AssemblyContext,
): StructureContext['readIndexText'] {
  return async (folder, sitePath): Promise<Page | undefined> => {
    const path = `${folder.replace(/^\/|\/$/g, '')}/_index.md`;
    const onDisk = contentFolder.get(path);
    if (!onDisk) return undefined;
    try {
      const source = reader.read(path, onDisk, pageFieldsSchema);
      if (!source || source.fields.unlisted || isHiddenNow(source, context)) return undefined;
      const markup = await compiler.load({ source: await transformMarkdown(source), form: 'essay' }, context.problems);
      const page = await buildPage(source, sitePath, markup, context);
      return source.fields.title ? page : { ...page, title: '' };
    } catch (error) {
      context.problems.record(error, { file: `content/${path}` });
      return undefined;
    }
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
