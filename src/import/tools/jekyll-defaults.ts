import { type Data, groupOf, textOf } from '../data.ts';
import { looseGlob } from '../ignored.ts';

/** The config's `defaults` that reach a file. The longer path wins, and then the scope that names a type. */
export function defaultsFor(config: Data, paths: string[], type: string): Data {
  const fitting = [config.defaults].flat().flatMap((entry) => {
    const { scope, values } = groupOf(entry);
    const { path: start, type: only } = groupOf(scope);
    const prefix = textOf(start)?.replace(/^\//, '') ?? '';
    // Jekyll still takes `post` and `page`.
    const isType = only === undefined || only === type || `${only}s` === type;
    const rank = prefix.length * 2 + (only ? 1 : 0);
    return isType && paths.some(startMatcher(prefix)) ? [{ rank, values }] : [];
  });
  fitting.sort((a, b) => a.rank - b.rank);
  return Object.assign({}, ...fitting.map(({ values }) => groupOf(values)));
}

/** To Jekyll a pattern is a glob, or else any start of a path: `doc` also matches `docs/a.md`. */
export function startMatcher(pattern: string): (path: string) => boolean {
  if (!/[*?[]/.test(pattern)) return (path) => path.startsWith(pattern);
  const globs = [pattern, `${pattern.replace(/\/$/, '')}/*`].map(looseGlob);
  return (path) => globs.some((matches) => matches(path));
}
