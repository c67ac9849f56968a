import { expect, test } from 'vitest';
import { compileMarkup } from '../../src/tfm/compile.ts';
import { renderTfm } from '../../src/tfm/index.ts';
import examples from './cases.json' with { type: 'json' };

test.for(examples.cases)('$name', ({ front = {}, source, has = [], lacks = [], type, text, entities }) => {
  const form = front.type ?? (front.title ? 'essay' : undefined);
  const options = { form, flavor: front.flavor, mentions: front.mentions };
  const rendered = renderTfm(source, options);

  for (const part of has) expect(rendered.html).toContain(part);
  for (const part of lacks) expect(rendered.html).not.toContain(part);
  if (type) expect(compileMarkup(source, options).form).toBe(type);
  if (text) expect(rendered.text).toBe(text);
  if (entities) expect(rendered.entities).toEqual(entities);
});
