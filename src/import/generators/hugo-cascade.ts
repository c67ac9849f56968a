import picomatch from 'picomatch';
import { isSection, type OldDocument } from '../source/document.ts';
import { type LooseRecord, toRecord, toText } from '../source/loose-values.ts';

/** Matches what a file's path has beyond its page's path: any `/index` or `/_index`, language and extension. */
const FILE_SUFFIX = /(\/_?index)?(\.[\w-]+)?\.\w+$/;

/**
 * Returns the front matter that a document inherits through Hugo's `cascade` key. `cascades` holds that key's values in
 * the document's sections and the config, nearest first, and the first one to set a key wins.
 */
export function resolveCascade(cascades: unknown[], document: OldDocument, lang: string): LooseRecord {
  const matching = cascades
    .flat()
    .map(toRecord)
    .filter((keys) => matchesTarget(toRecord(keys._target ?? keys.target), document, lang))
    .map((keys) => ({ ...toRecord(keys.params), ...keys }));
  return Object.assign({}, ...matching.reverse());
}

/** Returns whether a document matches all the globs in a cascade's `target` (formerly `_target`). */
function matchesTarget(target: LooseRecord, document: OldDocument, lang: string): boolean {
  const file = `/${document.name.toLowerCase()}`;
  const sectionKind = document.folders.length > 0 ? 'section' : 'home';
  const valuesByKey = {
    // Older versions of Hugo match the file's path, and newer ones the page's path, so both are tried.
    path: [file, file.replace(FILE_SUFFIX, '') || '/'],
    kind: [isSection(document) ? sectionKind : 'page'],
    lang: [lang],
    environment: ['production'],
  };
  return Object.entries(valuesByKey).every(([key, values]) => {
    const glob = toText(target[key])?.toLowerCase();
    // In Hugo, `/a/**` matches what is below `/a` but not `/a` itself.
    return !glob || values.some((value) => glob !== `${value}/**` && picomatch.isMatch(value, glob, { dot: true }));
  });
}
