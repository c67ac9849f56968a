import {
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readlinkSync,
  renameSync,
  rmdirSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { withLock } from '../lock.ts';

/** The live one, the one before it that a slow reader may still be in, and the one being written. */
const SLOTS = ['a', 'b', 'c'];

/**
 * A deploy folder as a symbolic link to one of a few whole sites beside it. A new release is written over the oldest,
 * which prunes that one and costs only what has changed since.
 */
export class Releases {
  readonly link: string;
  readonly #folder: string;

  constructor(link: string) {
    this.link = link;
    this.#folder = join(dirname(link), `.${basename(link)}.releases`);
  }

  /** False if something else stands at the link's place, which switching would destroy. */
  get isUsable(): boolean {
    const kind = lstatSync(this.link, { throwIfNoEntry: false });
    if (!kind || this.#liveSlot() !== -1) return true;
    return kind.isDirectory() && readdirSync(this.link).length === 0;
  }

  /** The folder to write the next release into. Readers never see it before `switchOver`. */
  get next(): string {
    return join(this.#folder, SLOTS[(this.#liveSlot() + 1) % SLOTS.length] ?? '');
  }

  exclusively<Result>(work: () => Promise<Result>): Promise<Result> {
    mkdirSync(this.#folder, { recursive: true });
    return withLock(join(this.#folder, 'lock'), work);
  }

  switchOver(): void {
    const { next } = this;
    const [fresh, retired] = [join(this.#folder, 'link'), `${next}.retired-link`];
    for (const leftover of [fresh, retired]) rmSync(leftover, { force: true });
    symlinkSync(join(basename(this.#folder), basename(next)), fresh);

    const kind = lstatSync(this.link, { throwIfNoEntry: false });
    if (kind?.isDirectory()) rmdirSync(this.link);
    // Linux can fail a reader who is following a link at the instant that it is freed. A second name keeps it alive.
    if (kind?.isSymbolicLink() && process.platform === 'linux') linkSync(this.link, retired);
    renameSync(fresh, this.link);
  }

  #liveSlot(): number {
    if (!lstatSync(this.link, { throwIfNoEntry: false })?.isSymbolicLink()) return -1;
    const target = readlinkSync(this.link);
    return SLOTS.findIndex((slot) => target === join(basename(this.#folder), slot));
  }
}
