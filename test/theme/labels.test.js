import { expect, test } from 'vitest';
import { getStrings } from '../../src/language/strings.ts';
import { formatPostLabel, splitDisplayUrl } from '../../src/theme/labels.ts';
import { formatCoordinates, formatExposure } from '../../src/theme/measurements.ts';

test.each([
  [{ excerpt: 'word '.repeat(40) }, `${'word '.repeat(14).trim()}…`],
  [{ excerpt: '山'.repeat(100) }, `${'山'.repeat(72)}…`],
  [{ excerpt: '👩‍👩‍👧'.repeat(80) }, `${'👩‍👩‍👧'.repeat(72)}…`],
  [{ excerpt: '', likeOf: { url: 'https://www.example.org/a' } }, 'Liked example.org'],
  [{ excerpt: '', photo: { alt: 'A lake' } }, 'A lake'],
  [{ excerpt: '' }, 'Status'],
])('an untitled post gets a label (%#)', (post, label) => {
  expect(formatPostLabel({ lang: 'en' }, { type: 'status', ...post })).toBe(label);
});

test.each([
  ['https://example.org/', ''],
  ['https://example.org/%E6%97%85/?p=1', '/旅?p=1'],
  ['https://example.org/100%', '/100%'],
])('%s is split into a host and a readable rest', (url, rest) => {
  expect(splitDisplayUrl({ url })).toEqual({ host: 'example.org', rest });
});

test.each([
  [{ exposureTime: 0.004, fNumber: 1.7799999713880652 }, 'ƒ/1.78 · 1/250 s'],
  [{ exposureTime: 0.4, focalLength: 4.25 }, '4.3 mm · 0.4 s'],
  [{ exposureTime: 30, iso: 3200 }, '30 s · ISO 3200'],
  [{}, ''],
])('%o is formatted as on a camera', (shot, text) => {
  expect(formatExposure(shot)).toBe(text);
});

test('coordinates name their hemispheres', () => {
  const english = getStrings({ lang: 'en' });
  expect(formatCoordinates(english, -33.856784, 151.215297)).toBe('33.8568° S, 151.2153° E');
  expect(formatCoordinates(english, 51.4779, -0.0015)).toBe('51.4779° N, 0.0015° W');
});
