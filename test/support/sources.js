import { join } from 'node:path';
import { postFieldsSchema } from '../../src/content/front-matter/fields.ts';
import { parseSourceFile, readSourceBytes } from '../../src/content/sources/source-file.ts';
import { formatProblem, Problems } from '../../src/model/problem.ts';
import { createTempFolder } from './folders.js';

/**
 * Parses text or bytes as the post `content/a.md`, without a build. Returns the parsed source's members, if parsing
 * succeeded, and the errors and warnings as `messages`.
 */
export function parsePostSource(contents) {
  const problems = new Problems();
  const absolutePath = join(createTempFolder({ 'a.md': contents }), 'a.md');
  let source;
  try {
    source = parseSourceFile(
      { path: 'a.md', absolutePath, bytes: readSourceBytes(absolutePath) },
      postFieldsSchema,
      problems,
    );
  } catch (error) {
    problems.record(error, { file: 'content/a.md' });
  }
  return { ...source, messages: problems.list().map(formatProblem).join('\n') };
}
