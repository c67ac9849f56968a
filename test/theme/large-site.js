import { buildSampleContent } from '../../src/authoring/starter.ts';
import { formatPost } from '../support/sites.js';

// The content of a new site that has grown: 140 pages, a series, translations, a folder with a text and a pinned post.

const PLACES = ['Aletsch', 'Bernina', 'Chamonix', 'Dachstein', 'Engadin', 'Furka', 'Gran Paradiso'];
const TOPICS = ['huts', 'passes and how to cross them early in the season', 'maps', 'weather'];
const PARTS = [
  'Leaving Chamonix',
  'Rain on the Col de Balme',
  'Three huts in two days',
  'The glacier',
  'Down to Zermatt',
];
const TEXT =
  'We left before the bakery opened and climbed through larch woods until the valley was a map below us. ' +
  'By noon the clouds had closed in, and we walked from one cairn to the next.\n\nThe hut had soup, and two beds left.';

/** The path of one page of each kind that such a site has. */
export const LARGE_SITE_PATHS = [
  '',
  'pages/',
  'archive/',
  'series/',
  'series/alps/',
  'posts/alps-2/',
  'posts/alpen-2/',
  'about/',
  'gear/',
  'languages/de/',
  'posts/long/',
  'posts/stove/',
];

export const LARGE_SITE_CONFIG = { title: 'My blog', plugins: ['search', 'wikilinks'], groups: [{ folder: 'gear' }] };

export function listLargeSiteFiles() {
  const files = buildSampleContent('UTC', new Date('2024-08-01T10:00:00Z'));
  const add = (path, keys, body = TEXT) => {
    files[`content/${path}.md`] = formatPost(keys, body);
  };
  for (let index = 0; index < 138; index++) {
    const title = `${PLACES[index % 7]} ${TOPICS[index % 4]}, ${2000 + Math.floor(index / 28)}`;
    add(`pages/guides/${index}`, { title, date: undefined });
  }
  for (const [index, title] of PARTS.entries()) {
    const keys = { title, date: `2024-07-0${index + 1}`, series: 'Alps', tags: ['walking'], pinned: index === 0 };
    add(`posts/alps-${index + 1}`, keys);
  }
  const german = { lang: 'de', date: '2024-07-09' };
  const germanText = 'Wir brachen auf, bevor die Bäckerei öffnete, und stiegen durch Lärchenwald.';
  add(
    'posts/alpen-2',
    { ...german, title: 'Regen am Col de Balme', series: 'Alps', translation_of: 'alps-2.md' },
    germanText,
  );
  add('pages/ueber', { ...german, title: 'Über mich', translation_of: 'about.md' }, germanText);
  add('posts/long', { lang: 'ar', series: 'Donaudampfschifffahrt'.repeat(4), translation_of: 'alps-2.md' }, 'مرحبا');
  add('series/alps/_index', {}, 'Five days on the Haute Route, from Chamonix to Zermatt.');
  add('gear/_index', { title: 'Gear' }, 'What I carry, and what I have stopped carrying.');
  add('gear/stove', { title: 'A stove that fits in a mug' }, 'It is ==light==, says [[tent]].\n\n![[alps-1]]');
  add('gear/tent', { title: 'A tent for one' }, 'It has room for [[stove|the stove]].');
  return files;
}
