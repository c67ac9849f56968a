import type { Root } from 'hast';
import type { VFile } from 'vfile';
import type { Entities, Span } from '../model/body.ts';
import { namedBy } from './entity-links.ts';
import { plainTextOf } from './plain-text.ts';
import { schemeOf } from './scheme.ts';

declare module 'vfile' {
  interface DataMap {
    /** Set by `rehypeEntities`, as are the next two. */
    text: string;
    entities: Entities;
    /** As spelled, without the `#`, each once. */
    hashtags: string[];
  }
}

/** Puts App.net's `text` and `entities` on `file.data`. It goes after `rehype-raw`, if that is used. */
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

function leadsToWebPage(url: string): boolean {
  const scheme = schemeOf(url);
  return scheme ? scheme === 'http' || scheme === 'https' : url !== '' && !url.startsWith('#');
}
