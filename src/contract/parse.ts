import type { z } from 'zod';
import { validate } from '../config/validate.ts';

/** The error for a published document that its schema rejects. The message names the first wrong key and its rule. */
export class ContractError extends Error {}

/** Returns the document without the keys that the schema does not list. Throws a `ContractError` if it is invalid. */
export function parseWithSchema<Schema extends z.ZodType>(schema: Schema, document: unknown): z.output<Schema> {
  const result = validate(schema, document);
  if ('value' in result) return result.value;
  throw new ContractError(result.issues[0]?.cause);
}
