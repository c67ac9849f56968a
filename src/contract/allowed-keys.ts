import { z } from 'zod';

/**
 * Copies a value with only the keys that the schema lists, at every depth, so that nothing which a plugin has added to
 * the model is published. Unlike `schema.parse` it accepts a wrong value, which must not stop a site from building.
 */
export function pickAllowedKeys(schema: z.core.$ZodType, value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodNullable || schema instanceof z.ZodDefault) {
    return pickAllowedKeys(schema.unwrap(), value);
  }
  if (schema instanceof z.ZodPipe) return pickAllowedKeys(schema.in, value);
  if (schema instanceof z.ZodUnion) {
    // The contract's object alternatives each have a different first key. Choosing by that key, rather than by
    // validation, also works for an invalid value.
    const match = schema.options.find(
      (option) => option instanceof z.ZodObject && (Object.keys(option.shape)[0] ?? '') in value,
    );
    return match && pickAllowedKeys(match, value);
  }
  if (schema instanceof z.ZodObject) {
    const picked: Record<string, unknown> = {};
    for (const key in schema.shape) {
      picked[key] = pickAllowedKeys(schema.shape[key], (value as Record<string, unknown>)[key]);
    }
    return picked;
  }
  if (schema instanceof z.ZodArray && Array.isArray(value)) {
    return value.map((item) => pickAllowedKeys(schema.element, item));
  }
  if (schema instanceof z.ZodTuple && Array.isArray(value)) {
    return schema.def.items.map((item, index) => pickAllowedKeys(item, value[index]));
  }
  // A record, such as `annotations`, has keys that the author chooses, so all of them are kept.
  if (schema instanceof z.ZodRecord) return value;
  // The schema expects no such object here. One with `toJSON`, such as a Date or a URL, is kept because it serializes
  // to text. Any other is dropped.
  return 'toJSON' in value ? value : undefined;
}
