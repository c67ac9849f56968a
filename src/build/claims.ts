import { foldersOf } from '../model/paths.ts';
import type { Problems } from '../model/problem.ts';
import { fileOf, type Output, type Outputs } from './output.ts';

/**
 * Collects the files of the built site, and reports an error when two of them need the same path. Paths are compared
 * without regard to case, because file systems on macOS and Windows ignore case.
 */
export class Claims {
  readonly outputs: Outputs = new Map();
  /** The registered outputs, by lower-case file path. */
  readonly #files = new Map<string, Output>();
  /** The first output registered inside each folder, by the folder's lower-case path. */
  readonly #folders = new Map<string, Output>();
  readonly #problems: Problems;
  /** The pairs of source files whose conflict has been reported, so that each pair is reported once. */
  readonly #reported = new Set<string>();

  constructor(problems: Problems) {
    this.#problems = problems;
  }

  /**
   * Returns the registered output that conflicts with this one, if any: an output at the same path, a file where this
   * one needs a folder, or a folder where this one needs a file.
   */
  rivalOf(output: Output): Output | undefined {
    const file = fileOf(output).toLowerCase();
    return this.#rivalAt(file, foldersOf(file));
  }

  /** Adds the output, or reports an error if it conflicts with an output that is already registered. */
  claim(output: Output): void {
    const file = fileOf(output);
    const name = file.toLowerCase();
    const folders = foldersOf(name);
    const rival = this.#rivalAt(name, folders);
    if (rival) {
      this.#report(output, rival);
      return;
    }
    this.outputs.set(file, output);
    this.#files.set(name, output);
    for (const folder of folders) if (!this.#folders.has(folder)) this.#folders.set(folder, output);
  }

  #rivalAt(name: string, folders: string[]): Output | undefined {
    const above = folders.find((folder) => this.#files.has(folder));
    return this.#files.get(above ?? name) ?? this.#folders.get(name);
  }

  #report(output: Output, rival: Output): void {
    // The error points at an output that has a source file, since that is the one that the author can move.
    const [blamed, other] = output.origin ? [output, rival] : [rival, output];
    const pair = `${blamed.origin?.file} ${other.origin?.file}`;
    if (this.#reported.has(pair)) return;
    this.#reported.add(pair);

    const owner = other.origin?.file ?? 'Tentpost itself';
    const cause =
      blamed.path === other.path
        ? `The address ${blamed.path} is also used by ${owner}.`
        : `The address ${blamed.path} cannot exist beside ${other.path}, which is used by ${owner}.`;
    const fix = 'render' in blamed ? 'Give it another `slug` or `permalink`.' : 'Rename or remove the file.';
    this.#problems.error(blamed.origin ?? {}, cause, blamed.origin ? fix : 'Choose other paths under `feeds`.');
  }
}
