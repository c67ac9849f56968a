import { posix } from 'node:path';
import picomatch from 'picomatch';
import { callValue, isFunction, isPlainObject, readProperty, UNKNOWN } from '../../script/values.ts';
import { toText, toTextList } from '../../source/loose-values.ts';
import type { EleventyConfig } from './config.ts';

// Works out which files Eleventy copied unchanged, and where to (https://www.11ty.dev/docs/copy/).
//
// The config is read without being run, and `UNKNOWN` stands for a value that cannot be told in that way.

export interface PassthroughCopies {
  /** False if the config copies nothing, or names some files in a way that only running it would reveal. */
  isComplete: boolean;
  /** Returns the paths from the built site's root at which a file was served. */
  listServedPaths(path: string): string[];
}

/** One argument of `addPassthroughCopy`. `to` is true for a copy that keeps its path. */
interface PassthroughCopy {
  from: unknown;
  to: unknown;
  options?: unknown;
}

const TEMPLATE_FORMAT = /^(md|html|njk|liquid|webc|hbs|mustache|ejs|haml|pug|mdx|11ty\.\w+|s[ac]ss|[jt]sx?)$/;

export function readPassthroughCopies({
  listArguments,
  inputDir,
  templateFormats = [],
}: EleventyConfig): PassthroughCopies {
  const copies = listArguments(/\.addPassthroughCopy$/).flatMap(([files, options]): PassthroughCopy[] => {
    if (!isPlainObject(files)) return [{ from: files, to: true, options }];
    // An object whose only key is unknown is read as empty.
    const pairs = Object.keys(files).length > 0 ? Object.entries(files) : [[UNKNOWN, true]];
    return pairs.map(([from, to]) => ({ from, to, options }));
  });
  // A format for which Eleventy has no template language is copied too.
  const formatCopies = templateFormats
    .filter((format) => !TEMPLATE_FORMAT.test(format))
    .map((format) => ({ from: `${inputDir}**/*.${format}`, to: true }));
  const rules = [...copies, ...formatCopies].map((copy) => createRule(copy, inputDir));
  return {
    isComplete: copies.length > 0 && !rules.includes(undefined),
    listServedPaths: (path) => [...new Set(rules.flatMap((rule) => rule?.(path) ?? []))],
  };
}

/** Creates the function that gives the path at which a copy served a file, if it did. Undefined for an unknown copy. */
function createRule(
  { from, to, options }: PassthroughCopy,
  inputDir: string,
): ((path: string) => string | undefined) | undefined {
  const [filter, rename] = [readProperty(options, 'filter'), readProperty(options, 'rename')];
  if (typeof from !== 'string' || (typeof to !== 'string' && to !== true) || filter === UNKNOWN) return undefined;
  const source = posix.join('.', from).replace(/\/$/, '');
  const matchesGlob = picomatch.scan(source).isGlob ? picomatch(source) : undefined;
  const stripInputDir = (path: string): string =>
    `${path}/`.startsWith(inputDir) ? path.slice(inputDir.length) : path;
  // Joining with the root keeps a target such as `../x` inside the site.
  const toTarget = (...parts: string[]): string => posix.join('/', ...parts).slice('/'.length);
  return (path) => {
    if (matchesGlob ? !matchesGlob(path) : !`${path}/`.startsWith(`${source}/`)) return undefined;
    if (matchesGlob || path === source) {
      if (to === true) return stripInputDir(path);
      // The matches of a glob lose their folders.
      // A single file also keeps its name if the target is a folder: empty, `.`, or ending in a slash.
      return matchesGlob || /(^|\/)\.?$/.test(to) ? toTarget(to, posix.basename(path)) : toTarget(to);
    }
    const inFolder = path.slice(`${source}/`.length);
    if (filter !== undefined && !passesFilter(inFolder, filter)) return undefined;
    return toTarget(to === true ? stripInputDir(source) : to, toText(callValue(rename, [inFolder])) ?? inFolder);
  };
}

/** Applies the option `filter` of the package recursive-copy: a function, a regular expression, or globs. */
function passesFilter(path: string, filter: unknown): boolean {
  if (isFunction(filter)) return callValue(filter, [path]) === true;
  if (filter instanceof RegExp) return filter.test(path);
  const { excluded = [], included = [] } = Object.groupBy(toTextList(filter), (glob) =>
    glob.startsWith('!') ? 'excluded' : 'included',
  );
  return picomatch.isMatch(path, included, { ignore: excluded.map((glob) => glob.slice('!'.length)) });
}
