import type { Element } from 'hast';
import type { Link, Parent, PhrasingContent } from 'mdast';
import type { VFile } from 'vfile';
import { tagPath } from '../model/paths.ts';
import type { Mention } from '../model/post.ts';
import { tagNamed } from '../model/tag.ts';
import type { Token } from './grammar.ts';
import { pastLimit } from './limits.ts';
import type { TfmOptions } from './markup.ts';
import { profileUrlOf } from './mention-url.ts';
import { wordsOf } from './tree.ts';
import { warn } from './warn.ts';

/** The `h-card` around a mention's link. */
interface Card extends Parent {
  type: 'tfmCard';
  children: PhrasingContent[];
}

declare module 'mdast' {
  interface PhrasingContentMap {
    tfmCard: Card;
  }
  interface RootContentMap {
    tfmCard: Card;
  }
}

type Named = { kind: 'hashtag'; name: string } | { kind: 'mention'; name: string; id: string };

/** Per file, the hashtags (with their `#`) and the mentioned entities that were written as TFM. */
const written = new WeakMap<VFile, Set<string>>();

const MOST_LINKS = 10_000;

const UNSPACED_SCRIPT = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Script=Thai}]/u;

/** Makes the links of one file's hashtags and mentions, with App.net's attributes and Mastodon's classes. */
export class EntityLinks {
  readonly #file: VFile;
  readonly #options: TfmOptions;
  readonly #written = new Set<string>();
  #count = 0;
  /** Where the text that is being linked starts, for a refusal. */
  line: number | undefined;
  #entitiesByName?: Map<string, string>;

  constructor(file: VFile, options: TfmOptions) {
    this.#file = file;
    this.#options = options;
    written.set(file, this.#written);
  }

  /** Nothing for an unknown `@name`. The link may cover only the start of the token. */
  byToken(token: Token): PhrasingContent | undefined {
    if (token.kind === 'hashtag') return this.#hashtag(token.text);
    if (token.kind === 'address') {
      const entity = `acct:${token.user}@${token.host.toLowerCase()}`;
      return this.#mention(token.user, entity, [{ type: 'text', value: token.text }]);
    }
    this.#entitiesByName ??= entitiesByName(this.#options);
    const word = token.text.slice(1);
    // In `@ana你好`, the sentence goes on without a space.
    for (const name of [word, ...word.split(UNSPACED_SCRIPT, 1)]) {
      const entity = name && this.#entitiesByName.get(folded(name));
      if (entity) return this.#mention(name, entity, [{ type: 'text', value: `@${name}` }]);
    }
    return undefined;
  }

  /** For `^[name](0)`, given the link without its caret. */
  byIndex(link: Link): PhrasingContent[] {
    const { mentions = [] } = this.#options;
    const label = wordsOf(link).replace(/\s+/g, ' ').trim();
    const mention = mentions[Number(link.url)];
    if (mention) return [this.#mention(label.replace(/^@/, ''), mention.entity, link.children)];

    warn(
      this.#file,
      link,
      `^[${label}](${link.url}) is shown as text, because \`mentions\` has no entry ${link.url}.`,
      'Add the person to `mentions` in the front matter, or correct the number: the first entry is 0.',
    );
    return link.children;
  }

  #record(name: string): void {
    this.#written.add(name);
    this.#count += 1;
    if (this.#count <= MOST_LINKS) return;
    throw pastLimit('hashtags and mentions', MOST_LINKS, 'Put the text in a code block.', this.line);
  }

  #hashtag(text: string): Link {
    const name = text.slice(1);
    const { hashtagUrl = defaultHashtagUrl } = this.#options;
    const hProperties = {
      className: ['mention', 'hashtag'],
      rel: ['tag'],
      itemProp: ['hashtag'],
      dataHashtagName: name.toLowerCase(),
    };
    this.#record(text);
    return { type: 'link', url: hashtagUrl(name), children: [{ type: 'text', value: text }], data: { hProperties } };
  }

  #mention(name: string, entity: string, children: PhrasingContent[]): Card {
    const hProperties = {
      className: ['u-url', 'mention'],
      itemProp: ['mention'],
      dataMentionName: name,
      dataMentionId: entity,
    };
    this.#record(entity);
    return {
      type: 'tfmCard',
      children: [{ type: 'link', url: profileUrlOf(entity), children, data: { hProperties } }],
      data: { hName: 'span', hProperties: { className: ['h-card'] } },
    };
  }
}

/**
 * What a link made by `EntityLinks` names. HTML that only looks like one, as when pasted from another blog, has a place
 * in the source, and must not tag the post or notify anybody.
 */
export function namedBy({ properties, position, children }: Element, file: VFile): Named | undefined {
  if (position?.start) return undefined;
  const { dataHashtagName, dataMentionName: name, dataMentionId: id } = properties;
  const known = written.get(file);
  if (typeof name === 'string' && typeof id === 'string' && known?.has(id)) return { kind: 'mention', name, id };
  const [text] = children;
  if (!dataHashtagName || text?.type !== 'text' || !known?.has(text.value)) return undefined;
  return { kind: 'hashtag', name: text.value.slice(1) };
}

export function defaultHashtagUrl(name: string): string {
  return encodeURI(tagPath(tagNamed(name)));
}

/** Later entries win, so `mentions` comes before `people`, and its first entry before its second. */
function entitiesByName({ mentions = [], people = {} }: TfmOptions): Map<string, string> {
  const mentioned = mentions.toReversed().map((mention) => [nameOf(mention), mention.entity] as const);
  return new Map([...Object.entries(people), ...mentioned].map(([name, entity]) => [folded(name), entity]));
}

function nameOf({ name, entity }: Mention): string {
  return name ?? /^acct:([^@]+)@/i.exec(entity)?.[1] ?? '';
}

function folded(name: string): string {
  return name.replace(/^@/, '').normalize('NFC').toLowerCase();
}
