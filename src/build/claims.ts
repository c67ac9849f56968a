import { foldersOf } from '../model/paths.ts';
import type { Problems } from '../model/problem.ts';
import { fileOf, type Output, type Outputs } from './output.ts';

/** Hands out the output's files, each once. Case does not tell two apart, since on macOS and Windows it would not. */
export class Claims {
  readonly outputs: Outputs = new Map();
  readonly #files = new Map<string, Output>();
  readonly #folders = new Map<string, Output>();
  readonly #problems: Problems;
  readonly #reported = new Set<string>();

  constructor(problems: Problems) {
    this.#problems = problems;
  }

  /** The output that is in the way: at the same file, at a folder above it, or below it. */
  rivalOf(output: Output): Output | undefined {
    const file = fileOf(output).toLowerCase();
    return this.#rivalAt(file, foldersOf(file));
  }

  /** Takes the output's file, or reports who else wants it. */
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
