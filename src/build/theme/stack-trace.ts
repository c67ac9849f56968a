import { existsSync, readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { SourceLocation } from '../../model/problem.ts';
import { SITE_SYMLINK_NAME } from './job.ts';

/** Captures the file URL, line and column of a stack frame in a compiled module. */
const STACK_FRAME = /(file:\/\/\S+\.mjs):(\d+):(\d+)/g;

/**
 * Returns the file and line of the innermost of the site's own components in an error's stack trace, if there is one.
 * The trace refers to the compiled theme, so each frame is translated through its source map.
 */
export function findFailingComponent(error: unknown): SourceLocation | undefined {
  const stack = (error instanceof Error && error.stack) || '';
  for (const [, url = '', line, column] of stack.matchAll(STACK_FRAME)) {
    const mapFile = `${fileURLToPath(url)}.map`;
    if (!existsSync(mapFile)) continue;
    const origin = new SourceMap(JSON.parse(readFileSync(mapFile, 'utf8'))).findOrigin(Number(line), Number(column));
    if (!('fileName' in origin)) continue;
    // The theme is compiled through a symbolic link to the site's folder. Only the site's own files have the link's
    // name in their path, and what follows it is their path within the site.
    const [, file] = origin.fileName.split(`${SITE_SYMLINK_NAME}/`);
    if (file) return { file, line: origin.lineNumber };
  }
  return undefined;
}
