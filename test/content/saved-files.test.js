import { describe, expect, test } from 'vitest';
import { toPostDate } from '../../src/content/dates/convert.ts';
import { isJunkFile } from '../../src/content/files/scan-folder.ts';
import { readFiles } from '../support/folders.js';
import { createJpeg } from '../support/pictures.js';
import { buildSite, createTestSite, formatPost } from '../support/sites.js';
import { parsePostSource } from '../support/sources.js';

const CLEAN = '---\ntitle: Café “€5”\ndate: 2024-03-01\n---\nDéjà vu\n\n---\n\nGrüße\n';
const LFS_POINTER = `version https://git-lfs.github.com/spec/v1\noid sha256:${'0'.repeat(64)}\nsize 12345\n`;

const utf16 = (text) => Buffer.from(text, 'utf16le');
const windows1252 = (text) => Buffer.from(text.replace('“€5”', '\x93\x805\x94'), 'latin1');
const yaml = (head) => `---\n${head}\n---\n`;

/** Encodes a text in a single-byte code page. */
function encode(text, codePage) {
  const letters = new TextDecoder(codePage).decode(Uint8Array.from({ length: 256 }, (_, byte) => byte));
  return Buffer.from([...text].map((letter) => letters.indexOf(letter)));
}

async function expectBuildErrors(files) {
  const site = createTestSite(files);
  expect(await site.tryBuild()).toBeUndefined();
  return site.messages;
}

describe('encodings and line endings', () => {
  const forms = Object.entries({
    'a BOM': `\ufeff${CLEAN}`,
    'UTF-16LE': utf16(`\ufeff${CLEAN}`),
    'UTF-16BE': utf16(`\ufeff${CLEAN}`).swap16(),
    'UTF-16LE without a BOM': utf16(CLEAN),
    'UTF-16BE without a BOM': utf16(CLEAN).swap16(),
    'Windows-1252': windows1252(CLEAN),
    CRLF: CLEAN.replaceAll('\n', '\r\n'),
    CR: CLEAN.replaceAll('\n', '\r'),
  });

  test('give the same site, byte for byte', async () => {
    const buildEveryForm = async (chooseContents) => {
      const files = forms.map(([, saved], index) => [`content/${index}.md`, chooseContents(saved)]);
      return readFiles((await buildSite(Object.fromEntries(files))).outDir);
    };
    expect(await buildEveryForm((saved) => saved)).toEqual(await buildEveryForm(() => CLEAN));
  });

  test.each(['ação e coração', '¿Qué pasó, señor?', 'blåbær på øya', 'où est-il allé', 'così è più', 'größer, 5 m²'])(
    '%s is detected as Windows-1252',
    (words) => expect(parsePostSource(Buffer.from(words, 'latin1')).body).toBe(words),
  );

  test.each([
    ['Russian', encode('Привет, мир', 'windows-1251')],
    ['Greek', encode('Καλημέρα', 'windows-1253')],
    ['Polish', encode('Dzień dobry, było miło', 'windows-1250')],
    ['Czech', encode('Děkuji, přeji hezký den', 'windows-1250')],
    ['Hungarian', encode('Az első nap', 'windows-1250')],
    ['Turkish', encode('Nasılsın', 'windows-1254')],
    ['Mac OS Roman', encode('Un café', 'macintosh')],
    ['Shift JIS', Buffer.from('82b182f182c982bf82cd', 'hex')],
    ['two encodings in one file', Buffer.concat([Buffer.from('café '), windows1252('café')])],
    ['UTF-16 that is cut short', utf16(`\ufeff${CLEAN}`).subarray(0, -1)],
    ['UTF-32', Buffer.from('fffe00004800000069000000', 'hex')],
    ['a stray zero', Buffer.from('Some words, and then\0 more.\n')],
  ])('%s is refused', (_, bytes) => {
    expect(parsePostSource(bytes).messages).toMatch(/^content\/a.md:1: error: .*encoding cannot be told/);
  });
});

describe('front matter fences', () => {
  test.each([
    ['blank lines before', `\n \n${CLEAN}`],
    ['blank lines inside', CLEAN.replace('title', '\ntitle').replace('01\n', '01\n\n')],
    ['spaces after', CLEAN.replace('---', '--- \t').replace('01\n---', '01\n---  ')],
    ['a no-break space after', CLEAN.replace('---', '---\u00a0')],
    ['spaces before', ` ${CLEAN.replace('01\n---', '01\n ---')}`],
    ["YAML's three dots", CLEAN.replace('01\n---', '01\n...')],
    ['no final newline', CLEAN.trimEnd()],
  ])('%s', (_, text) => {
    const { fields, body, messages } = parsePostSource(text);
    expect([fields, body.trim(), messages]).toEqual([
      parsePostSource(CLEAN).fields,
      parsePostSource(CLEAN).body.trim(),
      '',
    ]);
  });

  test('a no-break space that breaks the YAML is named', () => {
    expect(parsePostSource(yaml('title:\u00a0a\ndraft: true')).messages).toContain('Replace the no-break spaces');
  });

  test('a fence inside a value does not hide the keys below it', () => {
    expect(parsePostSource(yaml('summary: |\n  a\n  ---\n# remark\ndraft: true')).fields.draft).toBe(true);
  });
});

describe('dates', () => {
  const spellings = {
    '2024-03-01T00:00:00Z': `2024-3-1|2024/03/01|2024.03.01|20240301|March 1, 2024|1 Mar 2024|Mar. 1st 2024|01-MAR-2024
      |1st of March, 2024|Friday, March 1, 2024|2024-Mar-01|2024年3月1日|2024-03-01 12:00 am|2024-03-01Z`,
    '2024-03-01T18:30:00Z': `2024/3/1 18:30|March 1, 2024 at 6:30 PM|1 Mar 2024, 6:30\u202fp.m.|20240301T183000Z
      |Fri, 01 Mar 2024 18:30:00 GMT|Fri Mar 1 19:30:00 2024 +0100|Fri Mar 1 18:30:00 UTC 2024|2024-03-01 19:30 UTC+1
      |Fri Mar 01 2024 12:30:00 GMT-0600 (Central Standard Time)|2024-03-01 12:30:00 -0600 CST|2 March 2024 12am +05:30`,
    '2024-03-13T00:00:00Z': '13/03/2024|3/13/2024|13.3.2024',
    '2024-03-03T12:00:00Z': '03/03/2024 12pm|2024-03-03 -12:00',
  };
  test.each(Object.entries(spellings).flatMap(([utc, list]) => list.split('|').map((one) => [one.trim(), utc])))(
    '%s',
    (written, utc) => expect(toPostDate(parsePostSource(yaml(`date: ${written}`)).fields.date, 'UTC').utc).toBe(utc),
  );

  test.each([
    ['03/04/2024', 'could have the day or the month first'],
    ['1.3.2024 10:00', 'could have the day or the month first'],
    ['2024-03-01 10:00 CST', 'must give its zone as an offset'],
    ['2024-03-01 10:00 +15:00', 'must have an offset of at most 14 hours'],
    ['Monday, 1 March 2024', 'names a weekday'],
    ...`2024-02-30|29 Feb 2023|13/13/2024|1/3/24|March 2024|1 Smarch 2024|2024-03-01 13:00 pm|2024-03-01 24:00
      |2024-03-01 18|2024-03-01-12|1709251200`
      .split('|')
      .map((written) => [written.trim(), 'must be a day that exists']),
  ])('%s is refused', (written, cause) => {
    expect(parsePostSource(yaml(`date: ${written}`)).messages).toContain(`content/a.md:2: error: \`date\` ${cause}`);
  });

  test('30 February is refused in TOML too', () => {
    expect(parsePostSource('+++\ndate = 2024-02-30\n+++\n').messages).toMatch(/^content\/a.md:2: error: .*date/);
  });
});

describe('file names', () => {
  test('may have capitals, spaces, accents and any script, and links may spell them loosely', async () => {
    const links = ['Café%20Noir.JPG', 'caf%C3%A9%20noir.jpg', '<CAFÉ NOIR.jpg>', '<a b.jpg>', '/Top.JPG'];
    const picture = await createJpeg();
    const site = await buildSite({
      'content/Мой день.MD': formatPost({}, `${links.map((link) => `![a](${link})`).join(' ')} [b](旅/)`),
      'content/旅/INDEX.Markdown': formatPost(),
      ['content/été.md'.normalize('NFD')]: formatPost(),
      ['content/Café Noir.JPG'.normalize('NFD')]: picture,
      'content/a%20b.jpg': picture,
      'content/profile.MD': '---\nName: Ana\n---\n',
      'public/top.jpg': picture,
    });
    const { body } = site.model.posts.find(({ path }) => path === '/posts/Мой-день/');
    expect(site.messages).toBe('');
    expect(site.model.posts.map(({ path }) => path).sort()).toEqual(['/posts/été/', '/posts/Мой-день/', '/posts/旅/']);
    expect(body.images).toHaveLength(links.length);
    expect(body.html).toContain(`href="${encodeURI('/posts/旅/')}"`);
    expect(site.model.profile.name).toBe('Ana');
  });

  test.skipIf(process.platform !== 'linux')(
    'that differ only in case must be named exactly (needs Linux)',
    async () => {
      const files = {
        'content/b.jpg': await createJpeg({ width: 20 }),
        'content/B.jpg': await createJpeg({ width: 30 }),
      };
      const { model } = await buildSite({ ...files, 'content/a.md': formatPost({}, '![a](b.jpg) ![a](B.jpg)') });
      expect(model.posts[0].body.images.map(({ image }) => image.full.width)).toEqual([20, 30]);
      expect(await expectBuildErrors({ ...files, 'content/a.md': formatPost({}, '![a](b.JPG)') })).toContain(
        'content/a.md: error: b.JPG could be content/B.jpg or content/b.jpg.',
      );
    },
  );

  test('editor and system junk files are ignored in content/', async () => {
    const names = ['.DS_Store', 'a.md~', '#a.md#', '.#a.md', '._a.md', '~$a.md', 'Thumbs.db', '.obsidian', '__MACOSX'];
    expect([...names, '.well-known', '.htaccess', 'C#', 'a.md'].filter(isJunkFile)).toEqual(names);
    const site = await buildSite(Object.fromEntries(names.map((name) => [`content/${name}/a.md`, formatPost()])));
    expect([site.model.posts, site.messages]).toEqual([[], '']);
  });

  test('junk files are not published from public/', async () => {
    const names = ['.DS_Store', '.git/config', 'a.css~', '.obsidian/app.json', 'Thumbs.db', '.well-known/me'];
    const files = Object.fromEntries(names.map((name) => [`public/${name}`, 'x']));
    const built = readFiles((await buildSite({ 'content/a.md': formatPost(), ...files })).outDir);
    expect(names.filter((name) => name in built)).toEqual(['.well-known/me']);
  });

  test("an album's glob excludes the images of drafts", async () => {
    const picture = await createJpeg();
    const site = await buildSite({
      'content/album.md': formatPost({ photos: '**/*.jpg' }),
      'content/b/INDEX.MD': formatPost({ draft: true }),
      ...Object.fromEntries(['a.jpg', 'b/b.jpg', '_drafts/c.jpg'].map((name) => [`content/${name}`, picture])),
    });
    expect(site.model.posts[0].photos.map(({ path }) => path)).toEqual(['/posts/album/a/']);
  });

  test('a Git LFS pointer in content/ is reported', async () => {
    const messages = await expectBuildErrors({
      'content/a.md': formatPost({ attachments: 'c.mp3' }, '![a](b.jpg)'),
      ...Object.fromEntries(['b.jpg', 'c.mp3', 'd.md'].map((name) => [`content/${name}`, LFS_POINTER])),
    });
    for (const name of ['b.jpg', 'c.mp3', 'd.md']) expect(messages).toMatch(new RegExp(`${name}:.* Git LFS pointer`));
  });

  test('a Git LFS pointer in public/ is reported, whether or not a post uses it', async () => {
    const messages = await expectBuildErrors({
      'content/a.md': formatPost({}, '![a](/b.jpg)'),
      'public/b.jpg': LFS_POINTER,
      'public/c.png': LFS_POINTER,
    });
    for (const name of ['b.jpg', 'c.png']) expect(messages).toMatch(new RegExp(`public/${name}:.* Git LFS pointer`));
  });
});

describe('limits', () => {
  const nested = (depth) => `${'['.repeat(depth)}1${']'.repeat(depth)}`;
  const lines = (count, formatLine) => Array.from({ length: count }, (_, index) => formatLine(index)).join('\n');
  // The "billion laughs" pattern: each YAML alias expands to three copies of the one before.
  const billionLaughs = lines(20, (index) => `k${index + 1}: &k${index + 1} [*k${index}, *k${index}, *k${index}]`);

  test.each([
    ['size', 'a'.repeat(2 * 1024 * 1024 + 1), 'limit for a post is 2 MB'],
    ['YAML depth', yaml(`a: ${nested(33)}`), 'limit of 32 levels'],
    ['open brackets', yaml(`a: ${'['.repeat(1e6)}`), 'limit of 32 levels'],
    ['lists in lists', yaml(`a:\n${'- '.repeat(1e5)}b`), 'limit of 32 levels'],
    ['TOML depth', `+++\na = ${nested(33)}\n+++\n`, 'limit of 32 levels'],
    ['dotted keys', `+++\n${'a.'.repeat(1e4)}a = 1\n+++\n`, 'limit of 32 levels'],
    ['an alias inside itself', yaml('a: &a [*a]'), 'limit of 32 levels'],
    ['aliases of aliases', yaml(`k0: &k0 ha\n${billionLaughs}`), 'limit of 100,000 added characters'],
    ['many aliases', yaml(`a: &a b\n${lines(100, (index) => `k${index}: *a`)}`), 'limit of 100 anchors and aliases'],
    ['blank lines', yaml(`a: 1${'\n'.repeat(102)}b: 2`), 'limit of 100 blank lines'],
  ])('%s', (_, text, limit) => {
    expect(parsePostSource(text).messages).toMatch(new RegExp(`^content/a.md(:\\d+)?: error: .*${limit}`));
  });

  test.each([
    ['size', 'a'.repeat(2 * 1024 * 1024)],
    ['YAML depth', yaml(`a: ${nested(32)}`)],
    ['TOML depth', `+++\na = ${nested(32)}\n+++\n`],
    ['aliases', yaml(`a: &a b\n${lines(99, (index) => `k${index}: *a`)}`)],
    ['blank lines', yaml(`a: 1${'\n'.repeat(101)}b: 2`)],
  ])('%s at the limit is read', (_, text) => {
    expect(parsePostSource(text)).toMatchObject({ messages: '', fields: { draft: false } });
  });
});
