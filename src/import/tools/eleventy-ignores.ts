import { posix } from 'node:path';
import picomatch from 'picomatch';
import type { IgnoreRule } from '../ignored.ts';
import type { OldFiles } from '../old-files.ts';

/**
 * Collects Eleventy's ignore patterns from `.eleventyignore`, `.gitignore` and the `ignores.add()` calls in its config
 * (https://www.11ty.dev/docs/ignores/). Unlike git, Eleventy anchors each pattern at the folder of its file, and skips
 * patterns that start with `!`.
 */
export function eleventyIgnores(files: OldFiles, input: string, code: string): IgnoreRule[] {
  const usesGitIgnore = !/setUseGitIgnore\(\s*false/.test(code);
  const lists = new Set(['.eleventyignore', `${input}.eleventyignore`, ...(usesGitIgnore ? ['.gitignore'] : [])]);
  const listed = [...lists]
    .filter((list) => files.paths.has(list))
    .flatMap((list) =>
      files
        .text(list)
        .split('\n')
        .map((line) => line.trim())
        .filter((line) => /^[^#!]/.test(line))
        .map((pattern) => ruleOf(list, pattern, posix.dirname(list))),
    );
  const added = [...code.matchAll(/^[^/\n]*\.ignores\.add\(\s*["'`]([^"'`]+)/gm)];
  return [...listed, ...added.map(([, pattern = '']) => ruleOf('config', pattern, '.'))];
}

function ruleOf(list: string, pattern: string, folder: string): IgnoreRule {
  const matches = picomatch(posix.join(folder, pattern).replace(/\/$/, ''), { dot: true });
  return { list, pattern, matches };
}
