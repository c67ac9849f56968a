import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const WORDS = `the a of and to in it is was for on with as at by from that this we they not but or an be are have had
  tent camp river morning evening trail ridge valley forest stone water fire kettle rain wind cloud light shadow path
  map compass boot pack rope lantern meadow summit harbour village bridge garden window letter journal season winter
  walked carried watched wrote followed crossed remembered noticed gathered waited climbed rested listened returned
  quiet narrow bright distant early steady small ancient gentle familiar unexpected careful ordinary northern`.split(
  /\s+/,
);

const TAGS = Array.from({ length: 50 }, (_, number) => `topic${number}`);
const START = Date.UTC(2012, 0, 1);
const TWO_HOURS = 7_200_000;

/** mulberry32 */
function randomFrom(seed) {
  let state = seed;
  return (below) => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), 1 | state);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed);
    return ((mixed ^ (mixed >>> 14)) >>> 0) % below;
  };
}

/** About 4 KB, with headings, lists, links, quotes and two of 50 tags. The same number gives the same post. */
export function postNumbered(number) {
  const random = randomFrom(number);
  const words = (count) => Array.from({ length: count }, () => WORDS[random(WORDS.length)]).join(' ');
  const capitalized = (text) => text[0].toUpperCase() + text.slice(1);
  const sentence = () => `${capitalized(words(8 + random(8)))}.`;
  const link = () => `See [${words(2)}](https://example.org/${words(1)}/${random(1000)}) and **${words(2)}**.`;
  const paragraph = () => [sentence(), sentence(), link(), sentence(), sentence()].join(' ');
  const list = () => Array.from({ length: 4 }, () => `- ${words(5)}`).join('\n');
  const section = () => [
    `## ${capitalized(words(3))}`,
    paragraph(),
    list(),
    paragraph(),
    `> ${sentence()}`,
    paragraph(),
  ];

  const first = random(50);
  const tags = [TAGS[first], TAGS[(first + 1 + random(49)) % 50]];
  const date = new Date(START + number * TWO_HOURS).toISOString().replace('.000', '');
  const front = `title: "${capitalized(words(5))}"\ndate: ${date}\ntags: [${tags.join(', ')}]`;
  return `---\n${front}\n---\n\n${[...section(), ...section(), ...section()].join('\n\n')}\n`;
}

export function writeFiles(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

export function writePosts(folder, count) {
  for (let number = 0; number < count; number++) writeFiles(folder, { [`post-${number}.md`]: postNumbered(number) });
}

export function git(cwd, ...args) {
  const identity = ['-c', 'user.name=Bench', '-c', 'user.email=bench@blog.example', '-c', 'gc.auto=0'];
  return execFileSync('git', [...identity, ...args], { cwd, encoding: 'utf8', stdio: 'pipe' });
}

export function commitAll(folder) {
  git(folder, 'add', '-A');
  git(folder, 'commit', '-qm', 'Write');
}

/** A Tentpost site in git, with its default theme and no plugin. `fill` writes the posts into the folder it is given. */
export function tentpostSite(root, fill, config = {}) {
  const keys = { url: 'https://blog.example/', id: 'bench', ...config };
  writeFiles(root, { 'tentpost.config.mjs': `export default ${JSON.stringify(keys)};\n`, '.gitignore': 'dist\n' });
  fill(join(root, 'content/posts'));
  git(root, 'init', '-q', '-b', 'main');
  commitAll(root);
  return root;
}
