import type { Node } from 'mdast';
import type { VFile } from 'vfile';

/** Adds a warning about a Markdown node to `file.messages`. The message's `note` tells the author how to fix it. */
export function warn(file: VFile, node: Node, cause: string, fix: string): void {
  file.message(cause, { place: node.position, source: 'tentpost' }).note = fix;
}
