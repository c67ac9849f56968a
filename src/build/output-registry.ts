import { listParentFolders } from '../model/paths.ts';
import type { Problems } from '../model/problem.ts';
import { type OutputFile, type OutputFiles, toOutputFilePath } from './output.ts';

/**
 * Collects the files of the built site, and reports an error when two of them need the same path. Paths are compared
 * without regard to case, because file systems on macOS and Windows ignore case.
 */
export class OutputRegistry {
  readonly outputs: OutputFiles = new Map();
  /** The registered outputs, by lower-case file path. */
  readonly #files = new Map<string, OutputFile>();
  /** The first output registered inside each folder, by the folder's lower-case path. */
  readonly #folders = new Map<string, OutputFile>();
  readonly #problems: Problems;
  /** The pairs of source files whose conflict has been reported, so that each pair is reported once. */
  readonly #reportedPairs = new Set<string>();

  constructor(problems: Problems) {
    this.#problems = problems;
  }

  /**
   * Returns the registered output that conflicts with this one, if any: an output at the same path, a file where this
   * one needs a folder, or a folder where this one needs a file.
   */
  findConflict(output: OutputFile): OutputFile | undefined {
    const file = toOutputFilePath(output).toLowerCase();
    return this.#findConflictAt(file, listParentFolders(file));
  }

  /** Adds the output, or reports an error if it conflicts with an output that is already registered. */
  register(output: OutputFile): void {
    const file = toOutputFilePath(output);
    const lowerCaseFile = file.toLowerCase();
    const folders = listParentFolders(lowerCaseFile);
    const conflicting = this.#findConflictAt(lowerCaseFile, folders);
    if (conflicting) {
      this.#reportConflict(output, conflicting);
      return;
    }
    this.outputs.set(file, output);
    this.#files.set(lowerCaseFile, output);
    for (const folder of folders) if (!this.#folders.has(folder)) this.#folders.set(folder, output);
  }

  #findConflictAt(lowerCaseFile: string, folders: string[]): OutputFile | undefined {
    const fileAtParentPath = folders.find((folder) => this.#files.has(folder));
    return this.#files.get(fileAtParentPath ?? lowerCaseFile) ?? this.#folders.get(lowerCaseFile);
  }

  #reportConflict(output: OutputFile, conflicting: OutputFile): void {
    // The error points at an output that has a source file (`origin`), since the author can move only that one.
    const [blamed, other] = output.origin ? [output, conflicting] : [conflicting, output];
    const pair = `${blamed.origin?.file} ${other.origin?.file}`;
    if (this.#reportedPairs.has(pair)) return;
    this.#reportedPairs.add(pair);

    const owner = other.origin?.file ?? 'Tentpost itself';
    const cause =
      blamed.path === other.path
        ? `The address ${blamed.path} is also used by ${owner}.`
        : `The address ${blamed.path} cannot exist beside ${other.path}, which is used by ${owner}.`;
    this.#problems.error(blamed.origin ?? {}, cause, suggestFix(blamed));
  }
}

function suggestFix(output: OutputFile): string {
  // Of the files that have no source file, the user can configure only the paths of the feeds.
  if (!output.origin) return 'Choose other paths under `feeds`.';
  return 'render' in output ? 'Give it another `slug` or `permalink`.' : 'Rename or remove the file.';
}
