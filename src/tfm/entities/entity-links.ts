import type { Element } from 'hast';
import type { Link, Parent, PhrasingContent } from 'mdast';
import type { VFile } from 'vfile';
import { tagPath } from '../../model/paths.ts';
import type { PostMention } from '../../model/post.ts';
import { toTag } from '../../model/tag.ts';
import type { TfmOptions } from '../markup.ts';
import { createLimitError } from '../parse/limits.ts';
import { getNodeText } from '../tree.ts';
import { addWarning } from '../warning.ts';
import { toProfileUrl } from './mention-url.ts';
import type { EntityToken } from './tokens.ts';

/** A custom Markdown node for the `<span class="h-card">` that wraps a mention's link. */
interface MentionCard extends Parent {
  type: 'tfmCard';
  children: PhrasingContent[];
}

declare module 'mdast' {
  interface PhrasingContentMap {
    tfmCard: MentionCard;
  }
  interface RootContentMap {
    tfmCard: MentionCard;
  }
}

type LinkedEntity = { kind: 'hashtag'; name: string } | { kind: 'mention'; name: string; id: string };

/** For each file, the hashtags (with their `#`) and the mentions' entities that `EntityLinkBuilder` has linked. */
const linkedEntitiesByFile = new WeakMap<VFile, Set<string>>();

const MAX_ENTITY_LINKS = 10_000;

/** Scripts in which a sentence may continue right after a name, without a space. */
const UNSPACED_SCRIPT = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Script=Thai}]/u;

/**
 * Builds the link nodes for one file's hashtags and mentions, with App.net's attributes and Mastodon's classes. A
 * mention's "entity" is Tent's word for a person's identity: here a URL or an `acct:` URI.
 */
export class EntityLinkBuilder {
  readonly #file: VFile;
  readonly #options: TfmOptions;
  readonly #linkedEntities = new Set<string>();
  #count = 0;
  /** The source line at which the text being linked starts. The caller sets it, and a limit error reports it. */
  line: number | undefined;
  #entitiesByName?: Map<string, string>;

  constructor(file: VFile, options: TfmOptions) {
    this.#file = file;
    this.#options = options;
    linkedEntitiesByFile.set(file, this.#linkedEntities);
  }

  /** Returns the link for a token, or undefined for an unknown `@name`. The link may cover only the token's start. */
  linkToken(token: EntityToken): PhrasingContent | undefined {
    if (token.kind === 'hashtag') return this.#createHashtagLink(token.text);
    if (token.kind === 'address') {
      const entity = `acct:${token.user}@${token.host.toLowerCase()}`;
      return this.#createMentionCard(token.user, entity, [{ type: 'text', value: token.text }]);
    }
    this.#entitiesByName ??= indexEntitiesByName(this.#options);
    const word = token.text.slice('@'.length);
    // In `@ana你好` the sentence continues without a space, so the part before such a script is tried as well.
    const [beforeUnspacedScript = ''] = word.split(UNSPACED_SCRIPT);
    for (const name of [word, beforeUnspacedScript]) {
      const entity = name && this.#entitiesByName.get(normalizeName(name));
      if (entity) return this.#createMentionCard(name, entity, [{ type: 'text', value: `@${name}` }]);
    }
    return undefined;
  }

  /**
   * Links a Tent mention, `^[name](0)`, whose "URL" is an index into the `mentions` option. `link` is the Markdown link
   * that follows the caret. An index with no entry yields the plain label and a warning.
   */
  linkIndexedMention(link: Link): PhrasingContent[] {
    const { mentions = [] } = this.#options;
    const label = getNodeText(link).replace(/\s+/g, ' ').trim();
    const mention = mentions[Number(link.url)];
    if (mention) return [this.#createMentionCard(label.replace(/^@/, ''), mention.entity, link.children)];

    addWarning(
      this.#file,
      link,
      `^[${label}](${link.url}) is shown as text, because \`mentions\` has no entry ${link.url}.`,
      'Add the person to `mentions` in the front matter, or correct the number: the first entry is 0.',
    );
    return link.children;
  }

  /** Remembers a link for `findLinkedEntity`, and throws once the file has too many. */
  #record(hashtagOrEntity: string): void {
    this.#linkedEntities.add(hashtagOrEntity);
    this.#count += 1;
    if (this.#count <= MAX_ENTITY_LINKS) return;
    throw createLimitError('hashtags and mentions', MAX_ENTITY_LINKS, 'Put the text in a code block.', this.line);
  }

  #createHashtagLink(text: string): Link {
    const name = text.slice('#'.length);
    const { hashtagUrl = defaultHashtagUrl } = this.#options;
    // `hProperties` become the attributes of the HTML element.
    const hProperties = {
      className: ['mention', 'hashtag'],
      rel: ['tag'],
      itemProp: ['hashtag'],
      dataHashtagName: name.toLowerCase(),
    };
    this.#record(text);
    return { type: 'link', url: hashtagUrl(name), children: [{ type: 'text', value: text }], data: { hProperties } };
  }

  #createMentionCard(name: string, entity: string, children: PhrasingContent[]): MentionCard {
    const hProperties = {
      className: ['u-url', 'mention'],
      itemProp: ['mention'],
      dataMentionName: name,
      dataMentionId: entity,
    };
    this.#record(entity);
    return {
      type: 'tfmCard',
      children: [{ type: 'link', url: toProfileUrl(entity), children, data: { hProperties } }],
      data: { hName: 'span', hProperties: { className: ['h-card'] } },
    };
  }
}

/**
 * Returns the hashtag or mention behind an `<a>` that `EntityLinkBuilder` made, and undefined for any other. Raw HTML
 * that only looks like such a link, as when it is pasted from another blog, must not tag the post or notify anybody.
 * Raw HTML is recognized by having a source position, which generated links lack.
 */
export function findLinkedEntity({ properties, position, children }: Element, file: VFile): LinkedEntity | undefined {
  if (position?.start) return undefined;
  const { dataHashtagName, dataMentionName: name, dataMentionId: id } = properties;
  const linkedEntities = linkedEntitiesByFile.get(file);
  if (typeof name === 'string' && typeof id === 'string' && linkedEntities?.has(id))
    return { kind: 'mention', name, id };
  const [text] = children;
  if (!dataHashtagName || text?.type !== 'text' || !linkedEntities?.has(text.value)) return undefined;
  return { kind: 'hashtag', name: text.value.slice('#'.length) };
}

export function defaultHashtagUrl(name: string): string {
  return encodeURI(tagPath(toTag(name)));
}

/**
 * Maps each normalized name to its entity. Later map entries overwrite earlier ones, so `mentions` takes precedence
 * over `people`, and an earlier mention over a later one.
 */
function indexEntitiesByName({ mentions = [], people = {} }: TfmOptions): Map<string, string> {
  const mentioned = mentions.toReversed().map((mention) => [getMentionName(mention), mention.entity] as const);
  return new Map([...Object.entries(people), ...mentioned].map(([name, entity]) => [normalizeName(name), entity]));
}

/** Returns the mention's name or, if it has none, the user part of its `acct:` URI. */
function getMentionName({ name, entity }: PostMention): string {
  return name ?? /^acct:([^@]+)@/i.exec(entity)?.[1] ?? '';
}

function normalizeName(name: string): string {
  return name.replace(/^@/, '').normalize('NFC').toLowerCase();
}
