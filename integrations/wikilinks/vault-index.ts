import { posix } from 'node:path';
import type { Plugin } from '../../src/index.ts';
import { ALIAS_NAMES_KEY } from './properties.ts';

// Finds the note or attachment that a link names. It knows only what is published, so a link to a draft is the same as
// a link to nothing.

type MarkdownHook = NonNullable<NonNullable<Plugin['hooks']>['markdown:transform']>;
export type Note = Parameters<MarkdownHook>[1]['sources'][number];

/** A file under `content/`. It is an attachment unless it has `note`. */
export interface VaultFile {
  path: string;
  note?: Note;
}

const indexesBySources = new WeakMap<Note[], VaultIndex>();

/** Returns the index of a build's files, which is made once for all its notes. */
export function getVaultIndex(notes: Note[], attachments: string[]): VaultIndex {
  const index = indexesBySources.get(notes) ?? new VaultIndex(notes, attachments);
  indexesBySources.set(notes, index);
  return index;
}

function foldName(name: string): string {
  return name.normalize('NFC').toLowerCase();
}

export class VaultIndex {
  readonly #filesByName: Map<string, VaultFile[]>;
  readonly #notesByOtherName = new Map<string, VaultFile>();

  constructor(notes: Note[], attachments: string[]) {
    const files: VaultFile[] = [
      ...notes.map((note) => ({ path: note.path, note })),
      ...attachments.map((path) => ({ path })),
    ];
    files.sort((a, b) => a.path.length - b.path.length);
    this.#filesByName = Map.groupBy(files, ({ path }) => foldName(posix.basename(path)));
    // A later entry replaces an earlier one, so an alias wins over a title, and a short path over a long one.
    const noteFiles = files.filter(({ note }) => note).reverse();
    for (const file of noteFiles) this.#notesByOtherName.set(foldName(file.note?.title ?? ''), file);
    for (const file of noteFiles) {
      for (const name of [file.note?.extra[ALIAS_NAMES_KEY] ?? []].flat())
        this.#notesByOtherName.set(foldName(String(name)), file);
    }
  }

  /**
   * Finds a file as Obsidian does, ignoring case: by its path from the vault's root, or else by the end of its path,
   * where the linking note's folder wins and then the shortest path. A name that starts with a dot is relative.
   */
  findFile(name: string, from: string): VaultFile | undefined {
    const folder = foldName(posix.dirname(from));
    const isRelative = /^\.\.?\//.test(name);
    const wanted = foldName(isRelative ? posix.join(folder, name) : name.replace(/^\//, ''));
    for (const suffix of ['', '.md', '.markdown', '/index.md']) {
      const path = wanted + suffix;
      const namesakes = this.#filesByName.get(posix.basename(path)) ?? [];
      // A link starts with `content/` if the vault is the site's folder.
      const exact = namesakes.find((file) => [path, path.replace(/^content\//, '')].includes(foldName(file.path)));
      const partial =
        isRelative || name.startsWith('/') ? [] : namesakes.filter((file) => foldName(file.path).endsWith(`/${path}`));
      const match = exact ?? partial.find((file) => foldName(file.path).startsWith(`${folder}/`)) ?? partial[0];
      if (match) return match;
    }
    return undefined;
  }

  /** Finds a note by one of its aliases or by its title. As in Quartz, this is for a name that no file has. */
  findByAliasOrTitle(name: string): VaultFile | undefined {
    return this.#notesByOtherName.get(foldName(name));
  }
}
