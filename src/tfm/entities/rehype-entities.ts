import type { Root } from 'hast';
import type { VFile } from 'vfile';
import type { Entities, EntitySpan } from '../../model/body.ts';
import { toPlainText } from '../html/plain-text.ts';
import { parseScheme } from '../url-scheme.ts';
import { findLinkedEntity } from './entity-links.ts';

declare module 'vfile' {
  interface DataMap {
    /** The content as plain text. Set by `rehypeEntities`. */
    text: string;
    /** The mentions, hashtags and links, with their positions in `text`. Set by `rehypeEntities`. */
    entities: Entities;
    /** The distinct hashtags as they were written, without the `#`. Set by `rehypeEntities`. */
    hashtags: string[];
  }
}

/**
 * A rehype plugin that sets `text`, `entities` and `hashtags` on `file.data`. Entities are the mentions, hashtags and
 * links with their positions in the plain text, as App.net defines them. Put it after `rehype-raw`, if you use that.
 *
 * @example
 * import { rehypeEntities, remarkTfm } from 'tentpost/tfm';
 *
 * const file = await unified()
 *   .use(remarkParse)
 *   .use(remarkTfm)
 *   .use(remarkRehype)
 *   .use(rehypeEntities)
 *   .use(rehypeStringify)
 *   .process('Hello #World');
 * file.data.text; // 'Hello #World'
 * file.data.entities?.hashtags; // [{ name: 'world', pos: 6, len: 6, indices: [6, 11] }]
 */
export function rehypeEntities(): (tree: Root, file: VFile) => undefined {
  return (tree, file) => {
    const entities: Entities = { mentions: [], hashtags: [], links: [] };
    const hashtagNames = new Set<string>();

    file.data.text = toPlainText(tree, {
      onLink(link, { pos, len, text }) {
        // `indices` are the positions of the first and the last code point, so the end is inclusive.
        const span: EntitySpan = { pos, len, indices: [pos, pos + len - 1] };
        const entity = findLinkedEntity(link, file);
        const url = String(link.properties.href ?? '').trim();
        if (entity?.kind === 'mention') {
          entities.mentions.push({ name: entity.name, id: entity.id, ...span });
        } else if (entity?.kind === 'hashtag') {
          entities.hashtags.push({ name: entity.name.toLowerCase(), ...span });
          hashtagNames.add(entity.name);
        } else if (isWebLink(url) && text.trim()) {
          entities.links.push({ text, url, ...span });
        }
      },
    });
    file.data.entities = entities;
    file.data.hashtags = [...hashtagNames];
  };
}

/** Returns true for an HTTP(S) or relative URL, but not for a fragment alone. */
function isWebLink(url: string): boolean {
  const scheme = parseScheme(url);
  return scheme ? scheme === 'http' || scheme === 'https' : url !== '' && !url.startsWith('#');
}
