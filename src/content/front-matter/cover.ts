import { type FrontMatterData, isBlank, isMapping, parseBoolean } from './plain-values.ts';

// Reads the `cover` or `image` of an essay or page in the shapes that other tools write. Themes use these keys in other
// ways too, so no value is an error.

/** A cover as the front matter describes it. */
export interface WrittenCover {
  /** The key, as the author spelled it. */
  key: string;
  /** A file name or URL. Absent if the value has an unknown shape. */
  name?: string;
  /** Whether the name was written as Obsidian's `[[name]]`, which finds a file in any folder. */
  isWikilink: boolean;
  alt: string;
  caption: string;
  hidden: boolean;
}

const COVER_KEYS = ['cover', 'image'];
/** The keys under which a group names its file: PaperMod's, Jekyll's, and two of Astro's themes. */
const NAME_KEYS = ['image', 'path', 'src', 'url'];
/** Matches `[[name]]` or `![[name|size]]`, and captures the name. */
const WIKILINK = /^!?\[\[([^[\]|]+)(?:\|[^\]]*)?\]\]$/;

/** Returns the covers that the front matter names, that of `cover` first. A key that is blank or a switch names none. */
export function listWrittenCovers(data: FrontMatterData): WrittenCover[] {
  return COVER_KEYS.flatMap((coverKey) => {
    const key = Object.keys(data).find((written) => written.toLowerCase() === coverKey && !isBlank(data[written]));
    return (key && parseCover(key, data[key])) || [];
  });
}

function parseCover(key: string, value: unknown): WrittenCover | undefined {
  if (parseBoolean(value) !== undefined) return undefined;
  const group = isMapping(value) ? value : { path: value };
  const names = NAME_KEYS.filter((nameKey) => nameKey in group).map((nameKey) => group[nameKey]);
  const written = names.find((name) => !isBlank(name));
  // PaperMod's template for new posts has a `cover` with an empty `image`.
  if (written === undefined && names.length > 0) return undefined;
  // Without quotes, YAML reads `[[name]]` as a list in a list.
  const isUnquotedWikilink = Array.isArray(written) && Array.isArray(written[0]);
  const text = toText([written].flat(2)[0]);
  const wikilinkName = WIKILINK.exec(text)?.[1]?.trim();
  return {
    key,
    name: wikilinkName || text || undefined,
    isWikilink: isUnquotedWikilink || wikilinkName !== undefined,
    alt: toText(group.alt),
    caption: toText(group.caption),
    hidden: [group.hidden, group.hiddenInSingle].some((flag) => parseBoolean(flag) === true),
  };
}

function toText(value: unknown): string {
  return typeof value === 'string' ? value.trim() : '';
}
