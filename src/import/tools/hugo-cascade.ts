import picomatch from 'picomatch';
import { type Data, groupOf, textOf } from '../data.ts';
import { isSection, type OldDocument } from '../document.ts';

/**
 * Returns the front matter that a document inherits through Hugo's `cascade` key. `cascades` holds that key's values in
 * the document's sections and the config, nearest first, and the first one to set a key wins.
 */
export function cascaded(cascades: unknown[], document: OldDocument, lang: string): Data {
  const fitting = cascades
    .flat()
    .map(groupOf)
    .filter((keys) => isTarget(groupOf(keys._target ?? keys.target), document, lang))
    .map((keys) => ({ ...groupOf(keys.params), ...keys }));
  return Object.assign({}, ...fitting.reverse());
}

/** Returns whether a document matches all the globs in a cascade's `target` (formerly `_target`). */
function isTarget(target: Data, document: OldDocument, lang: string): boolean {
  const file = `/${document.name.toLowerCase()}`;
  const sectionKind = document.folders.length > 0 ? 'section' : 'home';
  const facts = {
    // Older versions of Hugo match the file's path, and newer ones the page's path, so both are tried.
    path: [file, file.replace(/(\/_?index)?(\.[\w-]+)?\.\w+$/, '') || '/'],
    kind: [isSection(document) ? sectionKind : 'page'],
    lang: [lang],
    environment: ['production'],
  };
  return Object.entries(facts).every(([key, values]) => {
    const glob = textOf(target[key])?.toLowerCase();
    // In Hugo, `/a/**` matches what is below `/a` but not `/a` itself.
    return !glob || values.some((value) => glob !== `${value}/**` && picomatch.isMatch(value, glob, { dot: true }));
  });
}
