import { z } from 'zod';
import { Refusal } from '../../authoring/input.ts';

// Parses the body of a Micropub POST, whether JSON or a form, into one validated command.

/** A post's microformats2 properties, by name. Every property is a list of values. */
export type Properties = Record<string, unknown[]>;

const propertiesSchema = z.record(z.string(), z.array(z.unknown(), 'must be an array'));

const updateSchema = z.object({
  action: z.literal('update'),
  url: z.string(),
  replace: propertiesSchema.default({}),
  add: propertiesSchema.default({}),
  delete: z.union([z.array(z.string()), propertiesSchema], 'must list properties, or arrays of values').default([]),
});

const commandSchema = z.discriminatedUnion(
  'action',
  [
    z.object({
      action: z.literal('create'),
      type: z.array(z.literal('h-entry', 'must be h-entry')).default([]),
      properties: propertiesSchema,
    }),
    updateSchema,
    z.object({ action: z.enum(['delete', 'undelete']), url: z.string() }),
  ],
  'must be create, update or delete',
);

export type Command = z.output<typeof commandSchema>;
export type Update = z.output<typeof updateSchema>;

export function commandFromJson(text: string): Command {
  try {
    return commandFrom({ action: 'create', ...JSON.parse(text) });
  } catch (caught) {
    throw caught instanceof SyntaxError ? new Refusal(400, 'The body is not JSON.', 'Send it again.') : caught;
  }
}

/**
 * Converts a form to a command. Fields named `name[]` or `name[0]` are collected as the values of `name`. An update
 * must be JSON (https://www.w3.org/TR/micropub/#update).
 */
export function commandFromForm(form: URLSearchParams): Command {
  const action = form.get('action') ?? 'create';
  if (action === 'update') throw new Refusal(400, 'An update cannot be a form.', 'Send it as JSON.');
  const properties = new Map<string, unknown[]>();
  for (const [key, written] of form) {
    const [name, value] =
      key === 'content[html]' ? ['content', { html: written }] : [key.replace(/\[\d*\]$/, ''), written];
    const values = properties.get(name) ?? [];
    values.push(value);
    properties.set(name, values);
  }
  const type = [`h-${form.get('h') ?? 'entry'}`];
  return commandFrom({ action, type, url: form.get('url'), properties: Object.fromEntries(properties) });
}

function commandFrom(written: unknown): Command {
  const { data, error } = commandSchema.safeParse(written);
  if (data) return data;
  const faults = error.issues.slice(0, 5).map(({ path, message }) => `\`${path.join('.')}\`: ${message}.`);
  throw new Refusal(400, faults.join(' '), 'Correct the request.');
}
