import type { Node } from 'mdast';
import type { VFile } from 'vfile';

export function warn(file: VFile, node: Node, cause: string, fix: string): void {
  file.message(cause, { place: node.position, source: 'tentpost' }).note = fix;
}
