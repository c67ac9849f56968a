import { BoundedCache } from '../../cache/bounded-cache.ts';
import type { Body } from '../../model/body.ts';
import type { CompiledMarkup } from '../../tfm/markup.ts';
import { fillSlots } from '../../tfm/slots/fill.ts';
import type { CompiledText } from '../texts/text-compiler.ts';

// A compiled text is HTML with slots where links and images go. A `LazyBody` joins the text with the values that the
// linker found for those slots.

/**
 * The HTML that fills one slot: `page` for the site's own pages, and `portable`, with absolute URLs, for feeds and
 * other servers.
 */
export interface SlotValue {
  page: string;
  portable: string;
  /** The absolute URL that a link leads to, without HTML escaping. */
  url?: string;
}

/** The part of a compiled text that a body needs: its cache key, its place in the cache (`slice`), and its slots. */
interface TextHandle extends Pick<CompiledText, 'key' | 'slice' | 'references'> {
  readMarkup(): CompiledMarkup;
}

/** A `LazyBody` as plain data, which can be sent to a worker thread. */
export interface PackedBody extends Pick<CompiledText, 'key' | 'slice' | 'references'>, Pick<Body, 'images'> {
  slotValues: SlotValue[];
}

type RenderedText = Omit<Body, 'images'>;

const MAX_CACHED_BODIES = 500;

/**
 * The most recently rendered bodies. A small cache is enough, since outputs that show the same posts are mostly
 * rendered one after another.
 */
const renderedTexts = new BoundedCache<LazyBody, RenderedText>(MAX_CACHED_BODIES);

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
        get(this: LazyBody): RenderedText[typeof key] {
          return this.#render()[key];
        },
      },
    ]),
  );

  declare readonly html: string;
  declare readonly portableHtml: string;
  declare readonly text: string;
  declare readonly entities: Body['entities'];
  readonly images: Body['images'];
  readonly #text: TextHandle;
  readonly #slotValues: SlotValue[];

  /** `slotValues` has one value for each of `text.references`, in the same order. */
  constructor(text: TextHandle, slotValues: SlotValue[], images: Body['images']) {
    this.#text = text;
    this.#slotValues = slotValues;
    this.images = images;
    Object.defineProperties(this, LazyBody.#getters);
  }

  get packed(): PackedBody {
    const { key, slice, references } = this.#text;
    return { key, slice, references, slotValues: this.#slotValues, images: this.images };
  }

  /** Everything that the body is rendered from, so that a build can detect a change without loading the text. */
  get inputs(): unknown {
    return [this.#text.key, this.#slotValues, this.images];
  }

  #render(): RenderedText {
    return renderedTexts.getOrCreate(this, () => renderText(this.#text, this.#slotValues));
  }
}

function renderText({ readMarkup, references }: TextHandle, slotValues: SlotValue[]): RenderedText {
  const { parts, text, entities } = readMarkup();
  const renderHtml = (variant: 'page' | 'portable'): string => {
    let index = 0;
    return fillSlots(parts, (slot) => {
      // A heading's anchor link is shown only on the site. Every other slot takes the next value.
      if (slot.slot === 'anchor') return variant === 'page' ? slot.html : '';
      return slotValues[index++]?.[variant] ?? '';
    });
  };
  const resolvedUrls = new Map<string, string | undefined>();
  for (const [index, slot] of references.entries()) {
    if (slot.slot === 'url') resolvedUrls.set(slot.url, slotValues[index]?.url);
  }
  const links = entities.links.map((link) => ({ ...link, url: resolvedUrls.get(link.url) ?? link.url }));
  return { html: renderHtml('page'), portableHtml: renderHtml('portable'), text, entities: { ...entities, links } };
}
