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

/** The three release folders: the live one, the previous one that a slow reader may still use, and the next one. */
const SLOTS = ['a', 'b', 'c'];

/**
 * Makes deploys to a folder atomic. The deploy folder is a symbolic link to one of three complete copies of the site,
 * which are kept beside it. A new release overwrites the oldest, so no clean-up is needed, and only the files that have
 * changed since that release are written.
 */
export class Releases {
  /** The deploy folder's path, which is the symbolic link that the web server serves. */
  readonly link: string;
  readonly #folder: string;

  constructor(link: string) {
    this.link = link;
    this.#folder = join(dirname(link), `.${basename(link)}.releases`);
  }

  /**
   * Whether the link's path is free, an empty folder, or already a link to a release. Switching would destroy anything
   * else.
   */
  get isUsable(): boolean {
    const kind = lstatSync(this.link, { throwIfNoEntry: false });
    if (!kind || this.#liveSlot() !== -1) return true;
    return kind.isDirectory() && readdirSync(this.link).length === 0;
  }

  /** The folder to write the next release into. Readers do not see it until `activateNext` is called. */
  get next(): string {
    return join(this.#folder, SLOTS[(this.#liveSlot() + 1) % SLOTS.length] ?? '');
  }

  /** Runs `work` while holding the deploy lock, so that only one process writes or switches releases at a time. */
  exclusively<Result>(work: () => Promise<Result>): Promise<Result> {
    mkdirSync(this.#folder, { recursive: true });
    return withLock(join(this.#folder, 'lock'), work);
  }

  /** Makes the next release live, by renaming a new symbolic link over the old one. */
  switchOver(): void {
    const { next } = this;
    const [fresh, retired] = [join(this.#folder, 'link'), `${next}.retired-link`];
    for (const leftover of [fresh, retired]) rmSync(leftover, { force: true });
    symlinkSync(join(basename(this.#folder), basename(next)), fresh);

    const kind = lstatSync(this.link, { throwIfNoEntry: false });
    if (kind?.isDirectory()) rmdirSync(this.link);
    // On Linux, a reader that is following a link at the instant when the link is freed can get an error. A hard link
    // to the old symbolic link keeps it from being freed.
    if (kind?.isSymbolicLink() && process.platform === 'linux') linkSync(this.link, retired);
    renameSync(fresh, this.link);
  }

  /** Returns the index in `SLOTS` of the release that the link points at, or -1 if it points at none. */
  #liveSlot(): number {
    if (!lstatSync(this.link, { throwIfNoEntry: false })?.isSymbolicLink()) return -1;
    const target = readlinkSync(this.link);
    return SLOTS.findIndex((slot) => target === join(basename(this.#folder), slot));
  }
}
