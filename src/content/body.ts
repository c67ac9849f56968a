import { Recent } from '../cache/recent.ts';
import type { Body } from '../model/body.ts';
import { fillSlots } from '../tfm/fill.ts';
import type { Text } from './texts/texts.ts';

/** One thing said twice: for the site's own pages, and for feeds and peers. */
export interface Filling {
  page: string;
  portable: string;
  /** Where a link leads, not escaped. */
  url?: string;
}

type Wording = Pick<Text, 'key' | 'slice' | 'references' | 'whole'>;

/** A lazy body as plain data, for another thread. */
export interface PackedBody extends Omit<Wording, 'whole'>, Pick<Body, 'images'> {
  fillings: Filling[];
}

type Words = Omit<Body, 'images'>;

/** Few will do, since files that show the same posts are mostly rendered one after another. */
const recent = new Recent<LazyBody, Words>(500);

/** Reads its text from the cache when it is first asked, since most builds render few of the posts. */
export class LazyBody implements Body {
  /** Each body's own and enumerable, so that it can be spread, compared and serialized like plain data. */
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

  /** `fillings` has one for each of the text's references. */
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

  /** Tells two bodies apart without reading either. */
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
