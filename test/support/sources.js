import { join } from 'node:path';
import { postFields } from '../../src/content/fields.ts';
import { bytesOfPost, readSource } from '../../src/content/source.ts';
import { describeProblem, Problems } from '../../src/model/problem.ts';
import { folderWith } from './folders.js';

/** Reads text or bytes as the post `content/a.md`, without a build. Gives its source, if any, and `messages`. */
export function read(contents) {
  const problems = new Problems();
  const onDisk = join(folderWith({ 'a.md': contents }), 'a.md');
  let source;
  try {
    source = readSource({ path: 'a.md', onDisk, bytes: bytesOfPost(onDisk) }, postFields, problems);
  } catch (caught) {
    problems.record(caught, { file: 'content/a.md' });
  }
  return { ...source, messages: problems.list().map(describeProblem).join('\n') };
}
