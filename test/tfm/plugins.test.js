import rehypeStringify from 'rehype-stringify';
import remarkGfm from 'remark-gfm';
import remarkParse from 'remark-parse';
import remarkRehype from 'remark-rehype';
import { unified } from 'unified';
import { expect, test } from 'vitest';
import * as tfm from '../../src/tfm/index.ts';

const { rehypeEntities, remarkTfm, renderTfm } = tfm;

function createPipeline(...plugins) {
  return unified().use(remarkParse).use(plugins).use(remarkRehype).use(rehypeEntities).use(rehypeStringify);
}

test('tentpost/tfm exports only its three public functions', () => {
  expect(Object.keys(tfm).sort()).toEqual(['rehypeEntities', 'remarkTfm', 'renderTfm']);
});

test("the plugins work in anybody's pipeline, and agree with renderTfm", () => {
  const options = { people: { ana: 'https://ana.example/' }, hashtagUrl: (name) => `/t/${name}` };
  const source = '\ufeff*a* ~b~ \\#c #D\r\n@ana [e](e.md)';
  const file = createPipeline([remarkTfm, options]).processSync(source);
  expect(String(file)).toContain('<strong>a</strong> <del>b</del> #c <a href="/t/D"');
  expect({ html: String(file), text: file.data.text, entities: file.data.entities }).toEqual(
    renderTfm(source, options),
  );
});

test('remark-gfm may come before or after', () => {
  for (const plugins of [
    [remarkGfm, remarkTfm],
    [remarkTfm, remarkGfm],
  ]) {
    expect(String(createPipeline(...plugins).processSync('~~注意：~~正文'))).toBe('<p><del>注意：</del>正文</p>');
  }
});

test('one processor takes options file by file', () => {
  const processor = createPipeline([remarkTfm, { flavor: 'gfm' }]).freeze();
  const status = processor.processSync({ value: '# *a*', data: { tfm: { flavor: 'tfm', form: 'status' } } });
  expect(String(status)).toBe('<p># <strong>a</strong></p>');
  expect(String(processor.processSync('# *a*'))).toBe('<h1><em>a</em></h1>');
});

test('a lone surrogate does not shift a span', () => {
  const { text, entities } = createPipeline(remarkTfm).processSync('\ud83d<!---->\ude00 #a').data;
  expect([...text][entities.hashtags[0].pos]).toBe('#');
});
