import { posix } from 'node:path';
import type { Page } from '../../model/site.ts';
import { UsedFiles } from '../files/used-files.ts';
import type { PageFields } from '../front-matter/fields.ts';
import type { SourceFile } from '../sources/source-file.ts';
import type { CompiledText } from '../texts/text-compiler.ts';
import { typesetFields } from '../texts/typeset.ts';
import { type AssemblyContext, isHiddenNow } from './context.ts';
import { loadCover } from './cover.ts';
import { buildExcerpt } from './excerpt.ts';

/** Builds the model of an undated page from its source file, its site path and its compiled text. */
export async function buildPage(
  source: SourceFile<PageFields>,
  path: string,
  markup: CompiledText,
  context: AssemblyContext,
): Promise<Page> {
  const fields = typesetFields(source.fields, context.config, source.fields.lang);
  const cover = await loadCover(source, source.extra, context);
  return {
    file: source.file,
    path,
    aliases: fields.aliases,
    title: fields.title || deriveTitle(path),
    excerpt: buildExcerpt(fields.summary, markup.opening),
    ...(cover && { cover }),
    body: await context.linker.buildBody(markup, {
      usedFiles: new UsedFiles(source, context.files, context.problems),
      path,
    }),
    lang: fields.lang ?? context.config.lang,
    draft: isHiddenNow(source, context),
    unlisted: fields.unlisted,
    extra: source.extra,
  };
}

/** Derives a title from a site path: "Reading list" from `/reading-list/`. */
export function deriveTitle(path: string): string {
  return posix
    .basename(path)
    .replaceAll('-', ' ')
    .replace(/^./u, (first) => first.toUpperCase());
}
