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
    // The alternatives are objects that differ in their first key. It is that key which tells, even in an invalid value.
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
  // A record's keys are the author's own, as in `annotations`.
  if (schema instanceof z.ZodRecord) return value;
  // An object where text is expected, such as a Date or a URL, is written as JSON would write it. Any other is dropped.
  return 'toJSON' in value ? value : undefined;
}
