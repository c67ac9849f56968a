import { digestOf } from '../../model/digest.ts';

/** Leaves the paths out, which differ from one machine to the next. */
export function digestOfInputs(inputs: Record<string, string>): string {
  return digestOf(Object.values(inputs).sort().join(''));
}
