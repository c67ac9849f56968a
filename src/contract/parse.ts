import type { z } from 'zod';
import { validate } from '../config/explain.ts';

/** A published document breaks the contract. The message names the first wrong key and says what it must be. */
export class ContractError extends Error {}

/** Returns the document without the keys that the schema does not list. Throws a `ContractError` if it is invalid. */
export function parseWithSchema<Schema extends z.ZodType>(schema: Schema, document: unknown): z.output<Schema> {
  const result = validate(schema, document);
  if ('value' in result) return result.value;
  throw new ContractError(result.complaints[0]?.cause);
}
