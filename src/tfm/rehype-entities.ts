import type { Root } from 'hast';
import type { VFile } from 'vfile';
import type { Entities, Span } from '../model/body.ts';
import { namedBy } from './entity-links.ts';
import { plainTextOf } from './plain-text.ts';
import { schemeOf } from './scheme.ts';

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
    const spellings = new Set<string>();

    file.data.text = plainTextOf(tree, {
      onLink(link, { pos, len, text }) {
        const span: Span = { pos, len, indices: [pos, pos + len - 1] };
        const named = namedBy(link, file);
        const url = String(link.properties.href ?? '').trim();
        if (named?.kind === 'mention') {
          entities.mentions.push({ name: named.name, id: named.id, ...span });
        } else if (named) {
          entities.hashtags.push({ name: named.name.toLowerCase(), ...span });
          spellings.add(named.name);
        } else if (leadsToWebPage(url) && text.trim()) {
          entities.links.push({ text, url, ...span });
        }
      },
    });
    file.data.entities = entities;
    file.data.hashtags = [...spellings];
  };
}

/** Returns true for an HTTP(S) or relative URL, but not for a fragment alone. */
function leadsToWebPage(url: string): boolean {
  const scheme = schemeOf(url);
  return scheme ? scheme === 'http' || scheme === 'https' : url !== '' && !url.startsWith('#');
}
