import { toUtcTimestamp } from '../../model/post.ts';
import type { Problems } from '../../model/problem.ts';
import type { FolderIndex } from '../files/scan-folder.ts';
import { resolveCascade } from '../front-matter/cascade.ts';
import { foldKey } from '../front-matter/keys.ts';
import { describeHidingReason, findHidingReason, readVisibility, type Visibility } from '../front-matter/visibility.ts';
import type { HistoryClock } from '../history/history.ts';
import { readFrontMatter } from './read-front-matter.ts';

// Hides the files that a folder's `_index.md` hides with Hugo's `cascade`. No other key is inherited.

/** What a file inherits: the fields to set, and the keys that they come from. */
export interface InheritedVisibility {
  fields: { draft?: true; unlisted?: true };
  visibility: Visibility;
}

const INDEX_FILE = /(?<=^|\/)_index\.(?:md|markdown)$/i;

/** Creates the function that returns what the file at a path under `content/` inherits, if anything can hide it. */
export function createVisibilityInheritor(
  content: FolderIndex,
  clock: HistoryClock,
  problems: Problems,
): (path: string) => InheritedVisibility | undefined {
  const sections = [...content]
    .filter(([path]) => INDEX_FILE.test(path))
    .map(([path, absolutePath]) => ({
      file: `content/${path}`,
      folder: path.replace(INDEX_FILE, ''),
      cascade: Object.entries(readFrontMatter(absolutePath) ?? {}).find(([key]) => foldKey(key) === 'cascade')?.[1],
    }))
    .filter(({ cascade }) => cascade)
    .sort((a, b) => b.folder.length - a.folder.length);

  return (path) => {
    const ancestors = sections.filter(({ folder }) => path.startsWith(folder));
    if (ancestors.length === 0) return undefined;
    const cascades = ancestors.map(({ cascade }) => cascade);
    const inherited = Object.entries(resolveCascade(cascades, path));
    if (inherited.length === 0) return undefined;
    // As in Hugo, a key of the file's own replaces the inherited one. `draft: false` also overrides a key in doubt.
    const own = readFrontMatter(content.get(path) ?? '') ?? {};
    const ownKeys = new Set(Object.keys(own).map(foldKey));
    const visibility = readVisibility({
      ...Object.fromEntries(inherited.filter(([key]) => !ownKeys.has(foldKey(key)))),
      ...(own.draft === false && { draft: false }),
      ...(own.unlisted === false && { unlisted: false }),
    });
    if (!Object.values(visibility).some(Boolean)) return undefined;

    const reason = findHidingReason(visibility, clock.timezone, toUtcTimestamp(clock.now.getTime()));
    const key = (reason?.key ?? visibility.unlistedBy)?.path[0];
    const section = ancestors.find(({ cascade }) => key && key in resolveCascade([cascade], path));
    if (section) {
      const effect = reason ? describeHidingReason(reason).cause : `\`${key}\` keeps this out of lists and feeds.`;
      const fix = `To change that, remove \`${key}\` from \`cascade\` there, or give this file its own \`${key}\`.`;
      problems.warn({ file: `content/${path}` }, `From the \`cascade\` of ${section.file}: ${effect}`, fix);
    }
    return { fields: { ...(reason && { draft: true }), ...(visibility.unlistedBy && { unlisted: true }) }, visibility };
  };
}
