import { existsSync, readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { Place } from '../../model/problem.ts';
import { SITE_LINK } from './job.ts';

const FRAME = /(file:\/\/\S+\.mjs):(\d+):(\d+)/g;

/**
 * Returns the file and line of the innermost of the site's own components in an error's stack trace, if there is one.
 * The trace refers to the compiled theme, so each frame is translated through its source map.
 */
export function componentBehind(caught: unknown): Place | undefined {
  const stack = (caught instanceof Error && caught.stack) || '';
  for (const [, url = '', line, column] of stack.matchAll(FRAME)) {
    const mapFile = `${fileURLToPath(url)}.map`;
    if (!existsSync(mapFile)) continue;
    const origin = new SourceMap(JSON.parse(readFileSync(mapFile, 'utf8'))).findOrigin(Number(line), Number(column));
    if (!('fileName' in origin)) continue;
    // The compiler saw the site's folder under this name, so only the site's files have the name in their path.
    const [, file] = origin.fileName.split(`${SITE_LINK}/`);
    if (file) return { file, line: origin.lineNumber };
  }
  return undefined;
}
