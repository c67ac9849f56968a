// Imports a generated WordPress export of 20,000 posts and 500 MB, and one a tenth of that size. Prints the peak memory
// of each, and the ratio of their times: 10 is linear. Usage: node bench/wordpress-import.js [POSTS]

import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A post grows by whole sections until it passes this size, which makes an item 25 KB on average. */
const BYTES_PER_POST = 24_300;
const WORDS =
  'a the tent pole and peg of rain lake über ridge morning we walked $5 #1 through quiet valley “so” to'.split(' ');
const TENTPOST = join(import.meta.dirname, '../bin/tentpost.js');
/** Makes the measured process print its own use of resources as its last line. */
const REPORTER = `data:text/javascript,process.on('exit', () => console.log(JSON.stringify(process.resourceUsage())))`;

let seed = 1;
function createWords(count) {
  return Array.from({ length: count }, () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return WORDS[seed % WORDS.length];
  }).join(' ');
}

/** Returns one section of a post, as the block editor or the classic one stores it. */
function createSection(id, usesBlocks) {
  const picture = `<img src="https://blog.example/wp-content/uploads/${id}.jpg" alt="${createWords(3)}">`;
  const text = `${createWords(60)} <em>${createWords(3)}</em> <a href="https://blog.example/post-${id - 1}/">${createWords(2)}</a> ${createWords(60)}`;
  const paragraphs = [text, createWords(130), createWords(130)];
  const list = `<ul><li>${createWords(8)}</li><li>${createWords(8)}</li></ul>`;
  const heading = `<h2>${createWords(4)}</h2>`;
  if (!usesBlocks)
    return [heading, ...paragraphs, `[caption]${picture} ${createWords(6)}[/caption]`, list, ''].join('\n\n');
  const block = (name, html) => `<!-- wp:${name} -->\n${html}\n<!-- /wp:${name} -->\n\n`;
  return [
    block('heading', heading),
    ...paragraphs.map((paragraph) => block('paragraph', `<p>${paragraph}</p>`)),
    block('image', `<figure class="wp-block-image">${picture}</figure>`),
    block('list', list),
  ].join('');
}

/** Returns a post with two comments, and its featured picture. */
function createItems(id) {
  const date = new Date(Date.UTC(2005, 0, 1, id * 7)).toISOString().slice(0, 19).replace('T', ' ');
  const comments = [1, 2].map(
    (number) => `<wp:comment><wp:comment_id>${number}</wp:comment_id><wp:comment_author>Ana</wp:comment_author>
<wp:comment_date>${date}</wp:comment_date><wp:comment_content>${createWords(40)}</wp:comment_content>
<wp:comment_approved>1</wp:comment_approved></wp:comment>`,
  );
  const metadata = `<title>${createWords(5)}</title><link>https://blog.example/post-${id}/</link>
<guid>https://blog.example/?p=${id}</guid><wp:post_id>${id}</wp:post_id><wp:post_date>${date}</wp:post_date>
<wp:post_name>post-${id}</wp:post_name><wp:status>publish</wp:status><wp:post_type>post</wp:post_type>
<category domain="post_tag" nicename="tag-${id % 200}">tag-${id % 200}</category>${comments.join('')}
<wp:postmeta><wp:meta_key>_thumbnail_id</wp:meta_key><wp:meta_value>${id + 1e6}</wp:meta_value></wp:postmeta>`;
  const attachment = `<item><wp:post_id>${id + 1e6}</wp:post_id><wp:post_type>attachment</wp:post_type>
<wp:attachment_url>https://blog.example/wp-content/uploads/${id}.jpg</wp:attachment_url></item>`;
  let body = '';
  while (Buffer.byteLength(metadata + body) < BYTES_PER_POST) body += createSection(id, id % 2 === 0);
  return `<item>${metadata}<content:encoded><![CDATA[${body}]]></content:encoded></item>\n${attachment}\n`;
}

function measureImport(postCount) {
  const folder = mkdtempSync(join(tmpdir(), 'tentpost-bench-'));
  try {
    const file = join(folder, 'export.xml');
    writeFileSync(
      file,
      '<rss xmlns:wp="http://wordpress.org/export/1.2/"><channel><link>https://blog.example</link>\n',
    );
    for (let id = 1; id <= postCount; id++) appendFileSync(file, createItems(id));
    appendFileSync(file, '</channel></rss>\n');

    const start = performance.now();
    const output = execFileSync(process.execPath, ['--import', REPORTER, TENTPOST, 'import', file], {
      cwd: folder,
      encoding: 'utf8',
      stdio: 'pipe',
    });
    const seconds = (performance.now() - start) / 1000;
    if (!output.includes(`Imported ${postCount.toLocaleString('en')} posts`)) throw new Error(output);
    const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(output.trim().split('\n').at(-1));
    const cpuSeconds = (userCPUTime + systemCPUTime) / 1e6;
    const size = `${postCount} posts, ${Math.round(statSync(file).size / 1e6)} MB`;
    console.log(
      `${size}: ${seconds.toFixed(1)} s, ${cpuSeconds.toFixed(1)} s of CPU, ${Math.round((maxRSS * 1024) / 1e6)} MB of memory`,
    );
    return { seconds, cpuSeconds };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const postCount = Number(process.argv[2] ?? 20_000);
const small = measureImport(postCount / 10);
const large = measureImport(postCount);
console.log(
  `Ratio: ${(large.seconds / small.seconds).toFixed(1)} in time, ${(large.cpuSeconds / small.cpuSeconds).toFixed(1)} in CPU`,
);
