import { type LooseRecord, toRecord, toText } from '../../source/loose-values.ts';
import { createSlashCrossingGlobMatcher } from '../ignore-rules.ts';

/**
 * Returns the front matter that the config's `defaults` give a file
 * (https://jekyllrb.com/docs/configuration/front-matter-defaults/). A scope with a longer path wins, and then one that
 * names a type. `paths` holds the file's path with and without the collections folder, since a scope may name either.
 * `type` is `posts`, `pages` or the name of the file's collection.
 */
export function resolveJekyllDefaults(config: LooseRecord, paths: string[], type: string): LooseRecord {
  const matching = [config.defaults].flat().flatMap((entry) => {
    const { scope, values } = toRecord(entry);
    const { path: scopePath, type: scopeType } = toRecord(scope);
    const pathPattern = toText(scopePath)?.replace(/^\//, '') ?? '';
    // Jekyll still accepts the singular type names `post` and `page`.
    const matchesType = scopeType === undefined || scopeType === type || `${scopeType}s` === type;
    return matchesType && paths.some(createJekyllPathMatcher(pathPattern))
      ? [{ pathLength: pathPattern.length, hasType: Boolean(scopeType), values }]
      : [];
  });
  // The winning scope is sorted last, so that its values overwrite the others.
  matching.sort((a, b) => a.pathLength - b.pathLength || Number(a.hasType) - Number(b.hasType));
  return Object.assign({}, ...matching.map(({ values }) => toRecord(values)));
}

/** Returns a matcher for a Jekyll path pattern, which is a glob or else a plain prefix: `doc` matches `docs/a.md`. */
export function createJekyllPathMatcher(pattern: string): (path: string) => boolean {
  const isGlob = /[*?[]/.test(pattern);
  if (!isGlob) return (path) => path.startsWith(pattern);
  // The second glob matches the files inside a matching folder.
  const matchers = [pattern, `${pattern.replace(/\/$/, '')}/*`].map(createSlashCrossingGlobMatcher);
  return (path) => matchers.some((matches) => matches(path));
}
