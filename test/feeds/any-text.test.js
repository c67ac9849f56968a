import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseXml } from '../support/xml.js';
import { createBody, createImage, createPost, createSiteModel, findEntries, parseFeeds, renderAll } from './models.js';

const AWKWARD = [
  ...['\0', '\x01', '\v', '\x10', '\x7f', '\x85', '\t', '\n', '\r', '\r\n', '\u2028'],
  ...['\ud800', '\udc00', '\ufffe', '\uffff', '\ufeff', '😀', '\u{10ffff}'],
  ...[']]>', ']]', ']', '>', '<', '<![CDATA[', '<!--', '</title>', '"', "'", '&', '&amp;', 'amp;', '&#0;', '$&'],
];
const unit = fc.oneof(
  { arbitrary: fc.constantFrom(...AWKWARD), weight: 4 },
  fc.string({ unit: 'binary', minLength: 1, maxLength: 3 }),
);
const anyText = fc.string({ unit, minLength: 1 });
const FIELDS = 'site name bio title summary html tag author guid file type license alt warning url'.split(' ');
const anyFields = fc.record(Object.fromEntries(FIELDS.map((field) => [field, anyText])));

/** Keeps only what the `Char` production of XML 1.0 allows. A lone surrogate becomes the replacement character. */
function keepXmlChars(text) {
  return text.replace(/[^\t\n\r\x20-\ufffd\u{10000}-\u{10ffff}]/gu, '').toWellFormed();
}

/** Returns the text as it is read from an attribute, where an XML parser turns a tab or line feed into a space. */
function toAttributeValue(text) {
  return keepXmlChars(text).replace(/[\t\n]/g, ' ');
}

function createSiteFromFields(text, posts) {
  return createSiteModel(posts, { title: text.site, profile: { name: text.name, bio: createBody(text.bio) } });
}

function createEssayFromFields(text) {
  return createPost('a', {
    type: 'essay',
    title: text.title,
    summary: text.summary,
    body: createBody(text.html, text.html),
    tags: [text.tag],
    author: text.author,
    guid: text.guid,
    license: { name: text.license, url: `https://x.example/?${text.url}` },
  });
}

test('any text in any field gives well-formed documents', async () => {
  const property = fc.property(anyFields, (text) => {
    const url = `https://x.example/${text.url}`;
    const untitled = createPost(text.guid, {
      text: text.html,
      photo: { image: createImage(text.file), alt: text.alt },
      repost: { url },
      attachments: [{ title: text.file, file: { url, type: `audio/${text.type}` } }],
    });
    const warned = { ...untitled, id: 'warned', contentWarning: text.warning };
    for (const [path, content] of Object.entries(
      renderAll(createSiteFromFields(text, [createEssayFromFields(text), untitled, warned])),
    )) {
      expect(content.isWellFormed()).toBe(true);
      if (path.endsWith('.xml')) parseXml(content);
      else JSON.parse(content, (_key, value) => (typeof value === 'string' ? assertWellFormed(value) : value));
    }
  });
  await fc.assert(property, { seed: 4287, numRuns: 100 });
});

function assertWellFormed(text) {
  if (!text.isWellFormed()) throw new Error(`A lone surrogate in ${JSON.stringify(text)}`);
}

test('any text survives a round trip, except for characters that XML forbids', async () => {
  const property = fc.property(anyFields, (text) => {
    const files = renderAll(createSiteFromFields(text, [createEssayFromFields(text)]));
    const feeds = parseFeeds(files);
    const { atom, rss, json, htmls } = findEntries(files, 'https://blog.example/posts/a/');
    const valuesByField = {
      site: [feeds.atom.textOf('title'), feeds.rss.textOf('title'), feeds.json.title],
      bio: [feeds.atom.textOf('subtitle'), feeds.rss.textOf('description'), feeds.json.description],
      name: [feeds.atom.one('author').textOf('name'), feeds.json.authors[0].name],
      title: [atom.textOf('title'), rss.textOf('title'), json.title],
      summary: [atom.textOf('summary'), json.summary],
      author: [atom.one('author').textOf('name'), rss.textOf('dc:creator'), json.authors[0].name],
      license: [atom.textOf('rights'), rss.textOf('dc:rights'), json._license.name],
      guid: [rss.textOf('guid'), json.id],
      tag: [rss.textOf('category'), json.tags[0]],
      html: htmls,
    };
    for (const [field, values] of Object.entries(valuesByField)) {
      for (const value of values) expect(value, field).toBe(keepXmlChars(text[field]));
    }
    expect(atom.one('category').attributes.term).toBe(toAttributeValue(text.tag));
  });
  await fc.assert(property, { seed: 4287, numRuns: 300 });
});
