// Leaves a slot in a post's text for the address of each of the old site's media files, and fills the slots once it is
// known which files are in the new site. The slots also show whether a file from an earlier run has been edited.

import { randomBytes } from 'node:crypto';
import type { MediaStore, OwnMedia } from './media-store.ts';

/** A slot is this and a number. It reads as a relative URL in Markdown, HTML and YAML, and no text can guess it. */
const SLOT_PREFIX = `media${randomBytes(8).toString('hex')}n`;
const SLOT = new RegExp(`${SLOT_PREFIX}(\\d+)`);

interface MediaSlot {
  media: OwnMedia;
  oldAddress: string;
  newAddress?: string;
}

export class MediaSlots {
  readonly #store: MediaStore;
  readonly #slots: MediaSlot[] = [];

  constructor(store: MediaStore) {
    this.#store = store;
  }

  /** Returns a slot if the address is that of the old site's own file, and otherwise the address. */
  reserve(address: string, isPicture: boolean): string {
    const media = this.#store.identify(address, isPicture);
    if (!media) return address;
    // With these characters encoded, the address needs no escaping in Markdown, in an HTML attribute or in YAML.
    const oldAddress = media.oldAddress.replace(
      /[\t\n\r "'()<>\\`{|}]/g,
      (character) => `%${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
    );
    return SLOT_PREFIX + (this.#slots.push({ media, oldAddress }) - 1);
  }

  /** Copies or downloads each slot's file into `folder`. `postFile` is the post that a warning names. */
  async storeFiles(folder: 'public' | 'content', postFile: string): Promise<void> {
    await Promise.all(
      this.#slots.map(async (slot) => {
        slot.newAddress = await this.#store.store(slot.media, folder, postFile);
      }),
    );
  }

  fill(template: string): string {
    return template.replace(new RegExp(SLOT, 'g'), (_slot, number) => {
      const slot = this.#slots[Number(number)];
      return slot?.newAddress ?? slot?.oldAddress ?? '';
    });
  }

  /** Returns whether a text names a file by its old address although the file is now in the new site. */
  hasOutdatedAddress(text: string): boolean {
    return this.#slots.some(
      ({ oldAddress, newAddress }) => newAddress && !oldAddress.startsWith('/') && text.includes(oldAddress),
    );
  }

  /** Returns whether a text is the template, with the old or the new address in each slot. */
  matches(template: string, text: string): boolean {
    let position = 0;
    // The pattern's group puts each slot's number at an odd index.
    for (const [index, part] of template.split(SLOT).entries()) {
      const slot = index % 2 ? this.#slots[Number(part)] : undefined;
      const spellings = slot ? [slot.oldAddress, slot.newAddress] : [part];
      const found = spellings.find((spelling) => spelling !== undefined && text.startsWith(spelling, position));
      if (found === undefined) return false;
      position += found.length;
    }
    return position === text.length;
  }
}
