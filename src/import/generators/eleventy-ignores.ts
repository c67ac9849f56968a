import { posix } from 'node:path';
import picomatch from 'picomatch';
import type { OldSiteFiles } from '../source/old-site-files.ts';
import type { IgnoreRule } from './ignore-rules.ts';

/**
 * Collects Eleventy's ignore patterns from `.eleventyignore`, `.gitignore` and the `ignores.add()` calls in its config
 * (https://www.11ty.dev/docs/ignores/). Unlike git, Eleventy anchors each pattern at the folder of its file, and skips
 * patterns that start with `!`.
 */
export function readEleventyIgnoreRules(files: OldSiteFiles, inputDir: string, configCode: string): IgnoreRule[] {
  const usesGitIgnore = !/setUseGitIgnore\(\s*false/.test(configCode);
  const ignoreFiles = new Set([
    '.eleventyignore',
    `${inputDir}.eleventyignore`,
    ...(usesGitIgnore ? ['.gitignore'] : []),
  ]);
  const fileRules = [...ignoreFiles]
    .filter((list) => files.paths.has(list))
    .flatMap((list) =>
      files
        .readText(list)
        .split('\n')
        .map((line) => line.trim())
        .filter((line) => /^[^#!]/.test(line))
        .map((pattern) => createRule(list, pattern, posix.dirname(list))),
    );
  const configMatches = [...configCode.matchAll(/^[^/\n]*\.ignores\.add\(\s*["'`]([^"'`]+)/gm)];
  return [...fileRules, ...configMatches.map(([, pattern = '']) => createRule('config', pattern, '.'))];
}

function createRule(list: string, pattern: string, folder: string): IgnoreRule {
  const matches = picomatch(posix.join(folder, pattern).replace(/\/$/, ''), { dot: true });
  return { list, pattern, matches };
}
