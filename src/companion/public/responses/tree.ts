import type { PublicResponse } from './public-responses.ts';

export interface ResponseNode {
  response: PublicResponse;
  children: ResponseNode[];
}

/** Replies below this depth are listed beside their parent, because a phone has no room for more indentation. */
const MAX_DEPTH = 3;

/** Nests each response under the one that it replies to. A response whose parent is not in the list becomes a root. */
export function buildResponseTree(responses: PublicResponse[]): ResponseNode[] {
  const ids = new Set(responses.map(({ id }) => id));
  const childrenByParent = Map.groupBy(responses, ({ parentId = '' }) => (ids.has(parentId) ? parentId : undefined));
  const placed = new Set<PublicResponse>();
  const roots: ResponseNode[] = [];

  // Edits can make two responses reply to each other, so that no root leads to either. Every response is therefore
  // tried as a root after the real roots.
  for (const start of [...(childrenByParent.get(undefined) ?? []), ...responses]) {
    // This walk is breadth first: the loop also visits the items that it appends to the queue.
    const queue = [{ response: start, siblings: roots, depth: 0 }];
    for (const { response, siblings, depth } of queue) {
      if (placed.has(response)) continue;
      placed.add(response);
      const children: ResponseNode[] = [];
      siblings.push({ response, children });
      for (const child of childrenByParent.get(response.id) ?? []) {
        queue.push({ response: child, siblings: depth < MAX_DEPTH ? children : siblings, depth: depth + 1 });
      }
    }
  }
  return roots;
}
