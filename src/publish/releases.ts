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
import { withLock } from '../runtime/lock.ts';

/**
 * The names of the three release folders. They take turns as the live one, the previous one that a slow reader may
 * still use, and the next one.
 */
const SLOTS = ['a', 'b', 'c'];
const NO_SLOT = -1;

/**
 * Makes deploys to a folder atomic. The deploy folder is a symbolic link to one of three complete copies of the site,
 * which are kept beside it. A new release overwrites the oldest, so no clean-up is needed, and only the files that have
 * changed since that release are written.
 */
export class ReleaseFolders {
  /** The deploy folder's path, which is the symbolic link that the web server serves. */
  readonly link: string;
  /** The hidden folder beside the link that holds the release folders. */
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
    const stats = lstatSync(this.link, { throwIfNoEntry: false });
    if (!stats || this.#findLiveSlot() !== NO_SLOT) return true;
    return stats.isDirectory() && readdirSync(this.link).length === 0;
  }

  /** The folder to write the next release into. Readers do not see it until `activateNext` is called. */
  get nextFolder(): string {
    const liveSlot = this.#findLiveSlot();
    const nextSlot = liveSlot === NO_SLOT ? 0 : (liveSlot + 1) % SLOTS.length;
    return join(this.#folder, SLOTS[nextSlot] ?? '');
  }

  /** Runs `work` while holding the deploy lock, so that only one process writes or switches releases at a time. */
  runLocked<Result>(work: () => Promise<Result>): Promise<Result> {
    mkdirSync(this.#folder, { recursive: true });
    return withLock(join(this.#folder, 'lock'), work);
  }

  /** Makes the next release live, by renaming a new symbolic link over the old one. */
  activateNext(): void {
    const { nextFolder } = this;
    const newLink = join(this.#folder, 'link');
    const retiredLink = `${nextFolder}.retired-link`;
    for (const leftover of [newLink, retiredLink]) rmSync(leftover, { force: true });
    symlinkSync(join(basename(this.#folder), basename(nextFolder)), newLink);

    const stats = lstatSync(this.link, { throwIfNoEntry: false });
    if (stats?.isDirectory()) rmdirSync(this.link);
    // On Linux, a reader that is following a link at the instant when the link is freed can get an error. A hard link
    // to the old symbolic link keeps it from being freed.
    if (stats?.isSymbolicLink() && process.platform === 'linux') linkSync(this.link, retiredLink);
    renameSync(newLink, this.link);
  }

  /** Returns the index in `SLOTS` of the release that the link points at, or `NO_SLOT` if it points at none. */
  #findLiveSlot(): number {
    if (!lstatSync(this.link, { throwIfNoEntry: false })?.isSymbolicLink()) return NO_SLOT;
    const target = readlinkSync(this.link);
    return SLOTS.findIndex((slot) => target === join(basename(this.#folder), slot));
  }
}
