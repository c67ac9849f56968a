import { readFileSync, statSync } from 'node:fs';
import type { z } from 'zod';
import { formatKeyPath, type ValidationIssue, validate } from '../../config/validate.ts';
import { digestOf } from '../../model/digest.ts';
import type { Problems, SourceLocation } from '../../model/problem.ts';
import type { FieldValidator } from '../../plugins/front-matter.ts';
import { isInDrafts } from '../files/roles.ts';
import { assertPostSizeLimit } from '../front-matter/limits.ts';
import { type FrontMatter, splitFrontMatter } from '../front-matter/split.ts';
import { readHeaderKeys } from '../front-matter/unfenced-header.ts';
import { omitBlankValues } from '../front-matter/value-schemas.ts';
import { hasNoPage, omitPasswords, readVisibility, type Visibility } from '../front-matter/visibility.ts';
import { decodeText } from './decode-text.ts';
import { warnAboutHidingTypos } from './typo-warnings.ts';

/** A Markdown file that has been read, with its front matter parsed and validated. */
export interface SourceFile<Fields = unknown> {
  /** The path relative to `content/`. */
  path: string;
  /** The path relative to the site's root, for messages. */
  file: string;
  /** The path by which the file can be opened. */
  absolutePath: string;
  /** The whole text, including the front matter. */
  text: string;
  textDigest: string;
  /** The validated values of the front-matter keys that Tentpost knows. */
  fields: Fields;
  /** The keys that hide the file. `fields.draft` and `fields.unlisted` include their effect, but not that of dates. */
  visibility: Visibility;
  /** The other front-matter keys, without passwords. */
  extra: Record<string, unknown>;
  /** The Markdown below the front matter. */
  body: string;
  /** The digest of `body`, if a plugin has changed it from what the file says. */
  bodyDigest?: string;
  /** Returns the location of a front-matter key, or the first line if the file does not have the key. */
  locateKey(key: string): SourceLocation;
  /** Converts a line number within the body to a location in the file. */
  locateLine(line: number): SourceLocation;
}

const MAX_REPORTED_ISSUES = 20;

/** A Markdown file before it is decoded and parsed. */
export interface RawSourceFile {
  /** The path relative to `content/`. */
  path: string;
  absolutePath: string;
  bytes: Buffer;
}

/** Reads a Markdown file, or throws a `UserError` if it is over the size limit. */
export function readSourceBytes(absolutePath: string): Buffer {
  assertPostSizeLimit(statSync(absolutePath).size);
  return readFileSync(absolutePath);
}

/**
 * Decodes a file and validates its front matter, first with the plugins' `validateFields` and then with `schema`.
 * Reports the reasons and returns undefined if the file cannot be used.
 */
export function parseSourceFile<Schema extends z.ZodObject>(
  { path, absolutePath, bytes }: RawSourceFile,
  schema: Schema,
  problems: Problems,
  validateFields: FieldValidator = (value) => ({ value }),
): SourceFile<z.output<Schema>> | undefined {
  const file = `content/${path}`;
  try {
    const text = decodeText(bytes);
    if (text.trim() === '') {
      problems.warn({ file, line: 1 }, 'The file is empty, so it is left out.', 'Write something in it, or delete it.');
      return undefined;
    }
    const frontMatter = splitFrontMatter(text);
    const { body, bodyOffset, findLine } = frontMatter;
    // The profile cannot be hidden, and a file that is a draft anyway needs no other reason.
    const canBeHidden = 'draft' in schema.shape;
    const isDraft = isInDrafts(path) || frontMatter.data.draft === true;
    const visibility = canBeHidden ? readVisibility(readHeaderKeys(frontMatter)) : {};
    const written = omitPasswords(frontMatter.data);
    // `heldBy` is a key, such as `password`, that keeps the file unpublished, and `unlistedBy` one that keeps it out of
    // lists. A `draft` that is text rather than a boolean is left as it is, for validation to report.
    if (isInDrafts(path) || (visibility.heldBy && typeof written.draft !== 'string')) written.draft = true;
    if (visibility.unlistedBy) written.unlisted = true;
    // Eleventy's `permalink: false` is no address, and a preview must not put every such post at `/false/`.
    if (hasNoPage({ permalink: written.permalink })) delete written.permalink;
    const locateKey = (...keys: PropertyKey[]): SourceLocation => ({ file, line: findLine(keys) ?? 1 });

    const pluginResult = validateFields(omitBlankValues(written) as typeof written);
    const data: typeof frontMatter.data = 'value' in pluginResult ? { ...written, ...pluginResult.value } : written;
    const result = 'value' in pluginResult ? validate(schema, pluginResult.value) : pluginResult;
    if (!('value' in result)) {
      for (const issue of result.issues.slice(0, MAX_REPORTED_ISSUES)) {
        const fix = issue.unknownKey ? 'Correct its spelling or remove it.' : 'Correct the value, or remove the key.';
        problems.error(locateKey(...issue.path), formatCauseWithWrittenKey(issue, frontMatter), fix);
      }
      return undefined;
    }
    const source: SourceFile<z.output<Schema>> = {
      path,
      file,
      absolutePath,
      text,
      textDigest: digestOf(text),
      fields: result.value,
      visibility: isDraft ? {} : visibility,
      extra: Object.fromEntries(Object.entries(data).filter(([key]) => !Object.hasOwn(schema.shape, key))),
      body,
      locateKey,
      locateLine: (line) => ({ file, line: bodyOffset + line }),
    };
    if (data.draft !== true) warnAboutHidingTypos(source, problems);
    return source;
  } catch (error) {
    problems.record(error, { file });
    return undefined;
  }
}

/**
 * Rewrites an issue's message to name the key that the author wrote, such as `lastmod`, rather than Tentpost's name for
 * it.
 */
function formatCauseWithWrittenKey({ path, cause }: ValidationIssue, { toWrittenPath }: FrontMatter): string {
  if (path.length === 0) return cause;
  return cause.replace(formatKeyPath(path), () => formatKeyPath(toWrittenPath(path)));
}
