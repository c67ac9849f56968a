import { type Data, groupOf, textOf } from '../data.ts';
import { looseGlob } from '../ignored.ts';

/**
 * Returns the front matter that the config's `defaults` give a file
 * (https://jekyllrb.com/docs/configuration/front-matter-defaults/). A scope with a longer path wins, and then one that
 * names a type. `paths` holds the forms of the file's path that a scope may match.
 */
export function defaultsFor(config: Data, paths: string[], type: string): Data {
  const fitting = [config.defaults].flat().flatMap((entry) => {
    const { scope, values } = groupOf(entry);
    const { path: start, type: only } = groupOf(scope);
    const prefix = textOf(start)?.replace(/^\//, '') ?? '';
    // Jekyll still accepts the singular type names `post` and `page`.
    const isType = only === undefined || only === type || `${only}s` === type;
    const rank = prefix.length * 2 + (only ? 1 : 0);
    return isType && paths.some(startMatcher(prefix)) ? [{ rank, values }] : [];
  });
  fitting.sort((a, b) => a.rank - b.rank);
  return Object.assign({}, ...fitting.map(({ values }) => groupOf(values)));
}

/** Returns a matcher for a Jekyll path pattern, which is a glob or else a plain prefix: `doc` matches `docs/a.md`. */
export function startMatcher(pattern: string): (path: string) => boolean {
  if (!/[*?[]/.test(pattern)) return (path) => path.startsWith(pattern);
  const globs = [pattern, `${pattern.replace(/\/$/, '')}/*`].map(looseGlob);
  return (path) => globs.some((matches) => matches(path));
}
