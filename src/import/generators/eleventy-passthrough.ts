import { posix } from 'node:path';
import picomatch from 'picomatch';
import { isPlainObject, UNKNOWN } from '../script/values.ts';
import type { EleventyConfig } from './eleventy-config.ts';

// Works out which files Eleventy copied unchanged, and where to (https://www.11ty.dev/docs/copy/).

export interface PassthroughCopies {
  /** False if the config copies nothing, or names some files in a way that only running it would reveal. */
  isComplete: boolean;
  /** Returns the paths from the built site's root at which a file was served. */
  listServedPaths(path: string): string[];
}

const TEMPLATE_FORMAT = /^(md|html|njk|liquid|webc|hbs|mustache|ejs|haml|pug|mdx|11ty\.\w+|s[ac]ss|[jt]sx?)$/;

export function readPassthroughCopies({
  listArguments,
  inputDir,
  templateFormats = [],
}: EleventyConfig): PassthroughCopies {
  const pairs = listArguments(/\.addPassthroughCopy$/).flatMap(([files]): [unknown, unknown][] => {
    if (!isPlainObject(files)) return [[files, true]];
    // An object whose only key is unknown is read as empty.
    return Object.keys(files).length > 0 ? Object.entries(files) : [[UNKNOWN, true]];
  });
  // A format for which Eleventy has no template language is copied too.
  const copiedFormats = templateFormats.filter((format) => !TEMPLATE_FORMAT.test(format));
  const rules = [...pairs, ...copiedFormats.map((format) => [`${inputDir}**/*.${format}`, true])].flatMap(
    ([from, to]) =>
      typeof from === 'string' && (typeof to === 'string' || to === true) ? createRule(from, to, inputDir) : [],
  );
  return {
    isComplete: pairs.length > 0 && !pairs.flat().includes(UNKNOWN),
    listServedPaths: (path) => [...new Set(rules.flatMap((rule) => rule(path) ?? []))],
  };
}

/** Creates the function that gives a file's served path by one rule, or undefined if the rule does not name the file. */
function createRule(from: string, to: string | true, inputDir: string): (path: string) => string | undefined {
  const source = posix.join('.', from).replace(/\/$/, '');
  const matchesGlob = picomatch.scan(source).isGlob ? picomatch(source) : undefined;
  // Joining with the root keeps a target such as `../x` inside the site.
  const toTarget = (...parts: string[]): string => posix.join('/', ...parts).slice('/'.length);
  return (path) => {
    if (matchesGlob ? !matchesGlob(path) : !`${path}/`.startsWith(`${source}/`)) return undefined;
    if (to === true) return path.startsWith(inputDir) ? path.slice(inputDir.length) : path;
    // The matches of a glob lose their folders.
    if (matchesGlob || (path === source && /(^|\/)\.?$/.test(to))) return toTarget(to, posix.basename(path));
    return toTarget(to, path.slice(source.length));
  };
}
