import picomatch from 'picomatch';
import { type Data, groupOf, textOf } from '../data.ts';
import { isSection, type OldDocument } from '../document.ts';

/** What the `cascade` of sections or of the config gives a document. The first to set a key wins. */
export function cascaded(cascades: unknown[], document: OldDocument, lang: string): Data {
  const fitting = cascades
    .flat()
    .map(groupOf)
    .filter((keys) => isTarget(groupOf(keys._target ?? keys.target), document, lang))
    .map((keys) => ({ ...groupOf(keys.params), ...keys }));
  return Object.assign({}, ...fitting.reverse());
}

function isTarget(target: Data, document: OldDocument, lang: string): boolean {
  const file = `/${document.name.toLowerCase()}`;
  const sectionKind = document.folders.length > 0 ? 'section' : 'home';
  const facts = {
    // Older versions match the file's path, and newer ones the page's.
    path: [file, file.replace(/(\/_?index)?(\.[\w-]+)?\.\w+$/, '') || '/'],
    kind: [isSection(document) ? sectionKind : 'page'],
    lang: [lang],
    environment: ['production'],
  };
  return Object.entries(facts).every(([key, values]) => {
    const glob = textOf(target[key])?.toLowerCase();
    // Hugo's `/a/**` is what lies below `/a`, and not `/a` itself.
    return !glob || values.some((value) => glob !== `${value}/**` && picomatch.isMatch(value, glob, { dot: true }));
  });
}
