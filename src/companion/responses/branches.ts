import type { PublicResponse } from './public.ts';

export interface Branch {
  response: PublicResponse;
  answers: Branch[];
}

/** Replies below this depth are listed beside their parent, because a phone has no room for more indentation. */
const DEEPEST = 3;

/** Nests each response under the one that it replies to. A response whose parent is not in the list becomes a root. */
export function branchesOf(responses: PublicResponse[]): Branch[] {
  const ids = new Set(responses.map(({ id }) => id));
  const answersTo = Map.groupBy(responses, ({ parentId = '' }) => (ids.has(parentId) ? parentId : undefined));
  const placed = new Set<PublicResponse>();
  const top: Branch[] = [];

  // Edits can make two responses reply to each other, so that no root leads to either. Every response is therefore
  // tried as a root after the real roots.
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
