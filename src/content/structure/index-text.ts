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
