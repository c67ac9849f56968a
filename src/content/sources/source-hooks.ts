import { digestOf } from '../../model/digest.ts';
import type { Problems } from '../../model/problem.ts';
import type { PublishedSource } from '../../plugins/api.ts';
import type { FieldValidator } from '../../plugins/front-matter.ts';
import type { PluginRunner } from '../../plugins/runner.ts';
import { isMarkdown } from '../files/roles.ts';
import type { FolderIndex } from '../files/scan-folder.ts';
import type { PageFields } from '../front-matter/fields.ts';
import { omitBlankValues } from '../front-matter/value-schemas.ts';
import { omitPasswords } from '../front-matter/visibility.ts';
import { readFrontMatter } from './read-front-matter.ts';
import type { SourceFile } from './source-file.ts';

// Runs the hooks with which plugins take part in reading `content/`: they may leave files out, change front matter
// before it is validated, and change Markdown before it is compiled.

/** Removes the files that a `file:exclude` hook rejects from the index of `content/`. */
export async function excludeFiles(content: FolderIndex, plugins: PluginRunner): Promise<void> {
  if (!plugins.hasHook('file:exclude')) return;
  for (const path of content.keys()) if (await plugins.runFirst('file:exclude', path)) content.delete(path);
}

/** Returns the validator for one file, which first applies the plugins' changes and then calls `validateFields`. */
export type FrontMatterTransformer = (
  path: string,
  validateFields?: FieldValidator,
) => Promise<FieldValidator | undefined>;

/** Returns undefined if no plugin has a `front-matter:transform` hook. */
export function createFrontMatterTransformer(
  content: FolderIndex,
  plugins: PluginRunner,
): FrontMatterTransformer | undefined {
  if (!plugins.hasHook('front-matter:transform')) return undefined;
  const files = [...content.keys()];
  return async (path, validateFields = (value) => ({ value })) => {
    const written = readFrontMatter(content.get(path) ?? '');
    if (!written) return undefined;
    const original = omitPasswords(written);
    const location = { file: `content/${path}` };
    const result = await plugins.runChain('front-matter:transform', location, { ...original }, { path, files });
    // Only the changed keys are applied, so that what the build itself sets, such as `draft` for `private`, is kept.
    const changedKeys = Object.keys({ ...original, ...result }).filter((key) => result[key] !== original[key]);
    const changes = Object.fromEntries(changedKeys.map((key) => [key, result[key]]));
    return (data) => validateFields(omitBlankValues({ ...data, ...changes }) as typeof data);
  };
}

/** The sources that a build publishes. `transformMarkdown` replaces each one whose text a plugin changes. */
interface CatalogSources {
  entries: { source: SourceFile<PageFields> }[];
  pages: { source: SourceFile<PageFields> }[];
  profile?: SourceFile;
}

export type MarkdownTransformer = <Fields>(source: SourceFile<Fields>) => Promise<SourceFile<Fields>>;

/**
 * Passes the Markdown of each post and page, and the profile's, through the `markdown:transform` hooks. Returns the
 * function that does the same for a text that is read later.
 */
export async function transformMarkdown(
  catalog: CatalogSources,
  content: FolderIndex,
  plugins: PluginRunner,
  problems: Problems,
): Promise<MarkdownTransformer> {
  if (!plugins.hasHook('markdown:transform')) return async (source) => source;
  const documents = [...catalog.entries, ...catalog.pages];
  const sources = documents.map(({ source }) => toPublishedSource(source));
  const files = [...content.keys()].filter((path) => !isMarkdown(path));

  async function transform<Fields>(source: SourceFile<Fields>): Promise<SourceFile<Fields>> {
    const { path, body, text, locateLine } = source;
    const warn = (line: number, cause: string, fix: string): void => problems.warn(locateLine(line), cause, fix);
    const { markdown } = await plugins.runChain(
      'markdown:transform',
      { file: source.file },
      { path, markdown: body },
      { sources, files, warn },
    );
    return markdown === body ? source : { ...source, text, body: markdown, bodyDigest: digestOf(markdown) };
  }

  for (const document of documents) document.source = await transform(document.source);
  catalog.profile &&= await transform(catalog.profile);
  return transform;
}

function toPublishedSource({ path, body, fields, extra }: SourceFile<PageFields>): PublishedSource {
  const hasContentWarning = 'content_warning' in fields && Boolean(fields.content_warning);
  return { path, markdown: body, title: fields.title, extra, isQuotable: !fields.unlisted && !hasContentWarning };
}
