import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { compileMarkup } from '../../src/tfm/compile.ts';
import { dataDir, describeWithData } from '../support/switches.js';

function readExamples(...groups) {
  const { tests } = parse(readFileSync(join(dataDir, 'twitter-text/extract.yml'), 'utf8'));
  return groups.flatMap((group) => tests[group]);
}

function findHashtags(source) {
  const { text, entities } = compileMarkup(source, { form: 'status' });
  return entities.hashtags.map(({ pos, len }) => ({
    hashtag: [...text].slice(pos + 1, pos + len).join(''),
    indices: [pos, pos + len],
  }));
}

describeWithData("twitter-text's conformance suite", () => {
  test('the same hashtags are found', () => {
    const all = readExamples('hashtags', 'hashtags_from_astral');
    const found = all.map(({ text }) => [text, findHashtags(text).map(({ hashtag }) => hashtag)]);
    expect(found).toEqual(all.map(({ text, expected }) => [text, expected]));
    expect(all).toHaveLength(68);
  });

  test('hashtags are found at the same positions', () => {
    const all = readExamples('hashtags_with_indices');
    expect(all.map(({ text }) => findHashtags(text))).toEqual(all.map(({ expected }) => expected));
    expect(all).toHaveLength(8);
  });
});
