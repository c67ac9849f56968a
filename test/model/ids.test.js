import { expect, test } from 'vitest';
import { albumPhotoId, defaultGuid, defaultPostId } from '../../src/model/ids.ts';
import { objectPath } from '../../src/model/paths.ts';
import { toTag } from '../../src/model/tag.ts';

// The expected values come from Python's hashlib and uuid. If one changes, followers see every post as new.
test('derived ids never change', () => {
  expect(defaultPostId('a.md')).toBe('fecccc97532467ad');
  expect(albumPhotoId('a', 'b.jpg')).toBe('98e67617010da7ef');
  expect(defaultGuid('x.example', 'a')).toBe('urn:uuid:62cef9c5-4b2b-5512-b52f-dcb07df64878');
});

test('an accent gives the same id composed or not', () => {
  expect(defaultPostId('cafe\u0301.md')).toBe(defaultPostId('caf\u00e9.md'));
});

test.each(['../../x', 'a/b', '.git', 'x'.repeat(300)])('the id %s names a file inside /objects/', (id) => {
  expect(objectPath(id)).toMatch(/^\/objects\/~[0-9a-f]{16}\.json$/);
});

test.each([
  ['C', 'c'],
  ['C++', 'c-plus-plus'],
  ['C#', 'c-sharp'],
  ['.NET', 'dot-net'],
  ['ASP.NET MVC', 'asp.net-mvc'],
  ['旅行', '旅行'],
  ['index.html', 'indexdot-html'],
  ['..', 'dot-dot-'],
  ['../x', 'dot-.~2fx'],
])('the tag %s has the slug %s', (name, slug) => {
  expect(toTag(name).slug).toBe(slug);
});

test("a long tag's slug fits a file name and differs from that of a similar tag", () => {
  const [one, other] = ['a', 'b'].map((end) => toTag('𠮷'.repeat(200) + end).slug);
  expect(Buffer.byteLength(one)).toBeLessThanOrEqual(255);
  expect(one).not.toBe(other);
});
