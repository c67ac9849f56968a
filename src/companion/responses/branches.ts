import type { PublicResponse } from './public.ts';

export interface Branch {
  response: PublicResponse;
  answers: Branch[];
}

/** Deeper answers stand beside their parent, since a phone has no room to indent them. */
const DEEPEST = 3;

/** Each response under the one that it answers. One whose parent is not among them stands at the top. */
export function branchesOf(responses: PublicResponse[]): Branch[] {
  const ids = new Set(responses.map(({ id }) => id));
  const answersTo = Map.groupBy(responses, ({ parentId = '' }) => (ids.has(parentId) ? parentId : undefined));
  const placed = new Set<PublicResponse>();
  const top: Branch[] = [];

  // Edits can make two responses answer each other, and then neither is reached from the top.
  for (const start of [...(answersTo.get(undefined) ?? []), ...responses]) {
    const waiting = [{ response: start, siblings: top, depth: 0 }];
    for (const { response, siblings, depth } of waiting) {
      if (placed.has(response)) continue;
      placed.add(response);
      const answers: Branch[] = [];
      siblings.push({ response, answers });
      for (const answer of answersTo.get(response.id) ?? []) {
        waiting.push({ response: answer, siblings: depth < DEEPEST ? answers : siblings, depth: depth + 1 });
      }
    }
  }
  return top;
}
