import { posix } from 'node:path';
import picomatch from 'picomatch';
import { toTextList } from '../../source/loose-values.ts';
import type { OldSiteFiles } from '../../source/old-site-files.ts';
import type { IgnoreRule } from '../ignore-rules.ts';
import type { EleventyConfig } from './config.ts';

/**
 * Collects Eleventy's ignore patterns from `.eleventyignore`, `.gitignore` and the `ignores.add()` calls in its config
 * (https://www.11ty.dev/docs/ignores/). Unlike git, Eleventy anchors each pattern at the folder of its file, and skips
 * patterns that start with `!`.
 */
export function readEleventyIgnoreRules(
  files: OldSiteFiles,
  { inputDir, listArguments }: EleventyConfig,
): IgnoreRule[] {
  const usesGitIgnore = !listArguments(/\.setUseGitIgnore$/).some(([isUsed]) => isUsed === false);
  const ignoreFiles = new Set([
    '.eleventyignore',
    `${inputDir}.eleventyignore`,
    ...(usesGitIgnore ? ['.gitignore'] : []),
  ]);
  const fileRules = [...ignoreFiles]
    .filter((ignoreFile) => files.paths.has(ignoreFile))
    .flatMap((ignoreFile) =>
      files
        .readText(ignoreFile)
        .split('\n')
        .map((line) => line.trim())
        .filter((line) => /^[^#!]/.test(line))
        .map((pattern) => createRule(ignoreFile, pattern, posix.dirname(ignoreFile))),
    );
  const configPatterns = listArguments(/\.ignores\.add$/).flatMap(([pattern]) => toTextList(pattern));
  return [...fileRules, ...configPatterns.map((pattern) => createRule('config', pattern, '.'))];
}

/** Creates the rule for a glob that is relative to `folder`. `list` names where the glob is written, for messages. */
function createRule(list: string, pattern: string, folder: string): IgnoreRule {
  const matches = picomatch(posix.join(folder, pattern).replace(/\/$/, ''), { dot: true });
  return { list, pattern, matches };
}
