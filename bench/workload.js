import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

// Generates the posts and the Tentpost sites that the benchmarks and the fault scenarios run on.

const WORDS = `the a of and to in it is was for on with as at by from that this we they not but or an be are have had
  tent camp river morning evening trail ridge valley forest stone water fire kettle rain wind cloud light shadow path
  map compass boot pack rope lantern meadow summit harbour village bridge garden window letter journal season winter
  walked carried watched wrote followed crossed remembered noticed gathered waited climbed rested listened returned
  quiet narrow bright distant early steady small ancient gentle familiar unexpected careful ordinary northern`.split(
  /\s+/,
);

const TAGS = Array.from({ length: 50 }, (_, number) => `topic${number}`);
const FIRST_POST_TIME = Date.UTC(2012, 0, 1);
const POST_INTERVAL_MS = 2 * 60 * 60_000;

/** Returns a seeded generator (the Mulberry32 algorithm) of whole numbers from 0 up to, but not including, `limit`. */
function createRandom(seed) {
  let state = seed;
  return (limit) => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), 1 | state);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed);
    return ((mixed ^ (mixed >>> 14)) >>> 0) % limit;
  };
}

/**
 * Generates a Markdown post of about 4 KB, with headings, lists, links, quotes and two different tags. The same number
 * always gives the same post.
 */
export function generatePost(number) {
  const random = createRandom(number);
  const words = (count) => Array.from({ length: count }, () => WORDS[random(WORDS.length)]).join(' ');
  const capitalize = (text) => text[0].toUpperCase() + text.slice(1);
  const sentence = () => `${capitalize(words(8 + random(8)))}.`;
  const link = () => `See [${words(2)}](https://example.org/${words(1)}/${random(1000)}) and **${words(2)}**.`;
  const paragraph = () => [sentence(), sentence(), link(), sentence(), sentence()].join(' ');
  const list = () => Array.from({ length: 4 }, () => `- ${words(5)}`).join('\n');
  const section = () => [
    `## ${capitalize(words(3))}`,
    paragraph(),
    list(),
    paragraph(),
    `> ${sentence()}`,
    paragraph(),
  ];

  const firstTag = random(TAGS.length);
  const secondTag = (firstTag + 1 + random(TAGS.length - 1)) % TAGS.length;
  const tags = [TAGS[firstTag], TAGS[secondTag]];
  const date = new Date(FIRST_POST_TIME + number * POST_INTERVAL_MS).toISOString().replace('.000', '');
  const frontMatter = `title: "${capitalize(words(5))}"\ndate: ${date}\ntags: [${tags.join(', ')}]`;
  return `---\n${frontMatter}\n---\n\n${[...section(), ...section(), ...section()].join('\n\n')}\n`;
}

export function writeFiles(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

export function writePosts(folder, count) {
  for (let number = 0; number < count; number++) writeFiles(folder, { [`post-${number}.md`]: generatePost(number) });
}

export function runGit(cwd, ...args) {
  const identity = ['-c', 'user.name=Bench', '-c', 'user.email=bench@blog.example', '-c', 'gc.auto=0'];
  return execFileSync('git', [...identity, ...args], { cwd, encoding: 'utf8', stdio: 'pipe' });
}

export function commitAll(folder) {
  runGit(folder, 'add', '-A');
  runGit(folder, 'commit', '-qm', 'Write');
}

/**
 * Creates a Tentpost site in a git repository, with the default theme and no plugins. `writeContent` writes the posts
 * into the folder that it is given.
 */
export function createTentpostSite(root, writeContent, config = {}) {
  const fullConfig = { url: 'https://blog.example/', id: 'bench', ...config };
  writeFiles(root, {
    'tentpost.config.mjs': `export default ${JSON.stringify(fullConfig)};\n`,
    '.gitignore': 'dist\n',
  });
  writeContent(join(root, 'content/posts'));
  runGit(root, 'init', '-q', '-b', 'main');
  commitAll(root);
  return root;
}
