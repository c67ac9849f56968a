import { posix } from 'node:path';
import type { Page } from '../model/site.ts';
import { excerptOf } from './excerpt.ts';
import type { PageFields } from './fields.ts';
import type { Reading } from './reading.ts';
import type { Source } from './source.ts';
import type { Text } from './texts/texts.ts';
import { Uses } from './uses.ts';

/** Builds the model of an undated page from its source file, its site path and its compiled text. */
export async function makePage(
  source: Source<PageFields>,
  path: string,
  markup: Text,
  reading: Reading,
): Promise<Page> {
  const { fields } = source;
  return {
    file: source.file,
    path,
    aliases: fields.aliases,
    title: fields.title || titleFrom(path),
    excerpt: excerptOf(fields.summary, markup.opening),
    body: await reading.linker.body(markup, { uses: new Uses(source, reading.files, reading.problems), path }),
    lang: fields.lang ?? reading.config.lang,
    draft: fields.draft,
    unlisted: fields.unlisted,
    extra: source.extra,
  };
}

/** Derives a title from a site path: "Reading list" from `/reading-list/`. */
function titleFrom(path: string): string {
  return posix
    .basename(path)
    .replaceAll('-', ' ')
    .replace(/^./u, (first) => first.toUpperCase());
}
