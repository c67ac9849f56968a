import { Recent } from '../cache/recent.ts';
import type { Body } from '../model/body.ts';
import { fillSlots } from '../tfm/fill.ts';
import type { Markup } from '../tfm/markup.ts';
import type { Text } from './texts/texts.ts';

// A compiled text is HTML with slots where links and images go. A `LazyBody` joins the text with the values that the
// linker found for those slots.

/**
 * The HTML that fills one slot: `page` for the site's own pages, and `portable`, with absolute URLs, for feeds and
 * other servers.
 */
export interface Filling {
  page: string;
  portable: string;
  /** The absolute URL that a link leads to, without HTML escaping. */
  url?: string;
}

/** The part of a compiled text that a body needs. */
interface Wording extends Pick<Text, 'key' | 'slice' | 'references'> {
  whole(): Markup;
}

/** A `LazyBody` as plain data, which can be sent to a worker thread. */
export interface PackedBody extends Pick<Text, 'key' | 'slice' | 'references'>, Pick<Body, 'images'> {
  fillings: Filling[];
}

type Words = Omit<Body, 'images'>;

/**
 * The most recently rendered bodies. A small cache is enough, since outputs that show the same posts are mostly
 * rendered one after another.
 */
const recent = new Recent<LazyBody, Words>(500);

/** A body that loads its text from the disk cache only when it is read, since most builds render few of the posts. */
export class LazyBody implements Body {
  /**
   * Getters that the constructor defines on each instance. They are own, enumerable properties, so that a body can be
   * spread, compared and serialized like plain data.
   */
  static readonly #getters: PropertyDescriptorMap = Object.fromEntries(
    (['html', 'portableHtml', 'text', 'entities'] as const).map((key) => [
      key,
      {
        enumerable: true,
        get(this: LazyBody): Words[typeof key] {
          return this.#words()[key];
        },
      },
    ]),
  );

  declare readonly html: string;
  declare readonly portableHtml: string;
  declare readonly text: string;
  declare readonly entities: Body['entities'];
  readonly images: Body['images'];
  readonly #text: Wording;
  readonly #fillings: Filling[];

  /** `slotValues` has one value for each of `text.references`, in the same order. */
  constructor(text: Wording, fillings: Filling[], images: Body['images']) {
    this.#text = text;
    this.#fillings = fillings;
    this.images = images;
    Object.defineProperties(this, LazyBody.#getters);
  }

  get packed(): PackedBody {
    const { key, slice, references } = this.#text;
    return { key, slice, references, fillings: this.#fillings, images: this.images };
  }

  /** Everything that the body is rendered from, so that a build can detect a change without loading the text. */
  get makings(): unknown {
    return [this.#text.key, this.#fillings, this.images];
  }

  #words(): Words {
    return recent.of(this, () => wordsOf(this.#text, this.#fillings));
  }
}

function wordsOf({ whole, references }: Wording, fillings: Filling[]): Words {
  const { parts, text, entities } = whole();
  const filled = (side: 'page' | 'portable'): string => {
    let index = 0;
    return fillSlots(parts, (slot) => {
      if (slot.slot === 'anchor') return side === 'page' ? slot.html : '';
      return fillings[index++]?.[side] ?? '';
    });
  };
  const targets = new Map(references.map((slot, index) => [slot.slot === 'url' && slot.url, fillings[index]?.url]));
  const links = entities.links.map((link) => ({ ...link, url: targets.get(link.url) ?? link.url }));
  return { html: filled('page'), portableHtml: filled('portable'), text, entities: { ...entities, links } };
}
