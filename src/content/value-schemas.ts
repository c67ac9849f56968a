import { z } from 'zod';
import { isBlank, isGroup } from './yaml-values.ts';

// Building blocks for the schemas of front matter, which accept the loose forms that authors write.

/** Text, trimmed. A number is accepted as its digits, as in `title: 1984`. */
export const textSchema = z.union([z.string(), z.number().transform(String)]).pipe(z.string().trim());

export const nonEmptyTextSchema = textSchema.pipe(z.string().min(1));

/** Drops blank keys. Templates leave keys such as `tags:` and `summary: ""` to be filled in, and those count as absent. */
export function omitBlankValues(data: unknown): unknown {
  if (!isGroup(data)) return data;
  return Object.fromEntries(Object.entries(data).filter(([, value]) => !isBlank(value)));
}

/** A list, which may also be written as its only item, and is empty if absent. */
export function oneOrMany<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  return z.union([z.array(item), item.transform((one) => [one])]).default([]);
}

/** An object, which may also be written as just the value of its main key: `a.jpg` for `{ file: a.jpg }`. */
export function withShorthand<Group extends z.ZodObject>(mainKey: string, group: Group): z.ZodType<z.output<Group>> {
  const shorthand = (group.shape[mainKey] as z.ZodType).transform((value) => ({ [mainKey]: value }) as z.output<Group>);
  return z.union([shorthand, z.preprocess(omitBlankValues, group)]);
}

/** Text that `parse` converts to a value. If it returns undefined, validation fails with the message. */
export function parseTextWith<Value>(parse: (text: string) => Value | undefined, message: string): z.ZodType<Value> {
  return textSchema.transform((text, context) => {
    const value = parse(text);
    if (value === undefined) context.addIssue({ code: 'custom', message, input: text });
    return value ?? z.NEVER;
  });
}
