import { posix } from 'node:path';
import type { Problems } from '../../../model/problem.ts';
import type { OldSiteScripts, ScriptCall } from '../../script/modules.ts';
import {
  callValue,
  isFunction,
  isPlainObject,
  readPath,
  readProperty,
  type ScriptObject,
  UNKNOWN,
} from '../../script/values.ts';
import { toText, toTextList } from '../../source/loose-values.ts';
import type { OldSiteFiles } from '../../source/old-site-files.ts';
import { readPackageFile } from '../site-data.ts';
import { toFolderPrefix } from '../url-patterns.ts';

// Reads an Eleventy config (https://www.11ty.dev/docs/config/) from its syntax: the object that it returns, and the
// arguments of its calls, also in the site's own scripts that it imports. A call counts even inside a condition.
//
// The config is never run. `callValue` works out a function's result from its syntax, and `UNKNOWN` stands for any
// value that cannot be told in that way.

export const ELEVENTY_CONFIG = /^(\.eleventy\.c?js|eleventy\.config\.[cm]?[jt]s)$/;
/** Matches how a script gives Luxon, Moment, Day.js, LiquidJS or Node a default time zone other than UTC. */
const DEFAULT_ZONE_SETTING =
  /(\.defaultZone(Name)?\s*=|\benv\.TZ\s*=|\.tz\.setDefault\(|\btimezoneOffset\s*:)(?!=|\s*(0\b|["'](Etc\/)?UTC["']))/i;

export interface EleventyConfig {
  /** The folders, from the old site's root, each with a trailing slash. The root itself is empty. */
  inputDir: string;
  outputDir: string;
  includesDir: string;
  layoutsDir: string;
  dataDir: string;
  /** The path below which the site was served, such as `/blog`. Empty at the root of a host. */
  basePath: string;
  /** The extensions of the files that were processed, if the config lists them. */
  templateFormats?: string[];
  /** The template language that ran on Markdown files, or false for none. */
  markdownEngine: unknown;
  /** Returns the arguments of each call whose chain of names, such as `config.ignores.add`, matches. */
  listArguments(callee: RegExp): unknown[][];
  /** Returns whether an option of markdown-it, such as `typographer`, is turned on. */
  hasMarkdownOption(name: string): boolean;
  /** Returns one of the site's own filters, by its name. */
  findFilter(name: string): unknown;
  /** Returns the script that registers or defines a shortcode. */
  findShortcodeScript(name: string): string | undefined;
}

export function readEleventyConfig(files: OldSiteFiles, scripts: OldSiteScripts, problems: Problems): EleventyConfig {
  const { scripts: commands } = readPackageFile(files);
  /** Reads a flag of the `eleventy` command from package.json's scripts whose names match. */
  function readFlag(name: string, scriptName = /^/): string | undefined {
    const flag = new RegExp(`\\b(?:eleventy|11ty)\\b[^&|;]*--${name}[= ]['"]?([^\\s'"$]+)`);
    return Object.entries(commands)
      .map(([script, command]) => (scriptName.test(script) ? flag.exec(String(command))?.[1] : undefined))
      .find(Boolean);
  }
  const configFile = [posix.normalize(readFlag('config') ?? ''), files.find(ELEVENTY_CONFIG)].find(
    (path) => path && files.paths.has(path),
  );
  const scriptPaths = configFile ? scripts.listImportedScripts(configFile) : [];
  for (const path of scriptPaths.filter((script) => DEFAULT_ZONE_SETTING.test(files.readText(script)))) {
    const cause = 'This script sets a time zone for all dates, and the import works addresses out in UTC.';
    const fix =
      'If addresses hold dates, run `tentpost check --against` on the old output, and mend `permalink`s that differ.';
    problems.warn({ file: files.toAbsolutePath(path) }, cause, fix);
  }
  const callsByScript = new Map(scriptPaths.map((path) => [path, scripts.listCalls(path)]));
  const calls: ScriptCall[] = [...callsByScript.values()].flat();
  // The same calls are asked for once for each template, so their arguments are kept.
  const argumentsByCallee = new Map<string, unknown[][]>();
  function listArguments(callee: RegExp): unknown[][] {
    const found =
      argumentsByCallee.get(callee.source) ??
      calls.filter((call) => callee.test(call.callee)).map((call) => call.readArguments());
    argumentsByCallee.set(callee.source, found);
    return found;
  }

  const exports = configFile ? scripts.readExports(configFile) : {};
  const returned = isFunction(exports.default) ? callValue(exports.default, [UNKNOWN]) : exports.default;
  // If what the config returns cannot be followed, any returned object with `dir` is taken for it.
  const guessed = configFile
    ? scripts.listReturnedValues(configFile).filter((value) => isPlainObject(readProperty(value, 'dir')))
    : [];
  const options = [returned, exports.config, ...guessed].filter(isPlainObject);
  /** Reads an option from the call that sets it, or else from the config's object. */
  const readOption = (path: string, setter: string): unknown =>
    [listArguments(new RegExp(`\\.${setter}$`)).at(-1)?.[0], ...options.map((object) => readPath(object, path))].find(
      (value) => value !== undefined && value !== UNKNOWN,
    );
  const readFolder = (name: string, parent: string, fallback: string): string => {
    const setter = `set${name.replace(/^./, (letter) => letter.toUpperCase())}Directory`;
    const folder = posix.join(parent, readFlag(name) ?? toText(readOption(`dir.${name}`, setter)) ?? fallback, '.');
    return toFolderPrefix(folder.replace(/^\.\/?$/, ''));
  };
  const inputDir = readFolder('input', '', '.');
  const includesDir = readFolder('includes', inputDir, '_includes');
  const dataDir = readFolder('data', inputDir, '_data');
  // Starters have a script with a prefix for GitHub Pages, which most sites keep and never run.
  const isOnGithubPages = [...files.paths].some(
    (path) =>
      path.startsWith(dataDir) &&
      /\/(meta|site)[^/]*$/.test(`/${path}`) &&
      /url\W+https:\/\/[\w-]+\.github\.io\/\w/.test(files.readStart(path)),
  );
  const formats = readOption('templateFormats', 'setTemplateFormats');

  const filters = new Map(
    listArguments(/\.add(Nunjucks|Liquid)?(Async)?Filter$/).map(([name, filter]) => [name, filter]),
  );
  // A script may export its functions one by one, or as the members of an exported object.
  const listExportedGroups = (path: string): ScriptObject[] =>
    [scripts.readExports(path)].flatMap((group) => [group, ...Object.values(group).filter(isPlainObject)]);
  return {
    inputDir,
    includesDir,
    outputDir: readFolder('output', '', '_site'),
    layoutsDir: readFolder('layouts', inputDir, posix.relative(inputDir, includesDir)),
    dataDir,
    basePath: posix
      .join(
        '/',
        // On GitHub Pages the prefix of any script counts, and elsewhere only that of a production build script.
        readFlag('pathprefix', isOnGithubPages ? /^/ : /^build(:(11ty|eleventy|html|prod\w*))?$/) ??
          toText(readOption('pathPrefix', 'setPathPrefix')) ??
          '',
      )
      .replace(/\/$/, ''),
    templateFormats:
      formats === undefined
        ? undefined
        : [
            ...toTextList(formats),
            ...listArguments(/\.addTemplateFormats$/)
              .flat(2)
              .flatMap(toTextList),
          ].flatMap((list) => list.split(/\s*,\s*/)),
    markdownEngine: readOption('markdownTemplateEngine', 'setMarkdownTemplateEngine') ?? 'liquid',
    listArguments,
    // The options go to a function of any name, or to the parser's `set`.
    hasMarkdownOption: (name) =>
      listArguments(/^/).some((args) => args.some((given) => readProperty(given, name) === true)),
    // Many configs register, in a loop, every function that a script exports.
    findFilter: (name) =>
      filters.get(name) ??
      (filters.has(UNKNOWN)
        ? scriptPaths
            .flatMap(listExportedGroups)
            .map((group) => readProperty(group, name))
            .find(isFunction)
        : undefined),
    findShortcodeScript: (name) =>
      scriptPaths.find((path) =>
        callsByScript.get(path)?.some((call) => /Shortcode$/.test(call.callee) && call.readArguments()[0] === name),
      ) ??
      scriptPaths.find(
        (path) => /shortcode/i.test(path) && listExportedGroups(path).some((group) => Object.hasOwn(group, name)),
      ),
  };
}
