import { join, resolve } from 'node:path';
import { type BuildResult, build } from '../build/build.ts';
import { configSchema } from '../config/schema.ts';
import { type CliCommand, UsageError } from './command.ts';
import { createProgressPrinter, formatCount, toDisplayPath } from './terminal.ts';

/** `tentpost build` writes the static site to a folder. */
export const command: CliCommand = {
  options: {
    out: { value: 'DIR', help: "Where to write (default: dist in the site's folder)" },
    url: { value: 'URL', help: "Build for this address instead of the config's" },
    drafts: { help: 'Include drafts and scheduled posts' },
  },

  async run({ root, values, switches, problems }) {
    const parsedUrl = configSchema.shape.url.safeParse(values.url);
    if (!parsedUrl.success) throw new UsageError(`--url ${parsedUrl.error.issues[0]?.message}.`);
    const outDir = resolve(values.out ?? join(root, 'dist'));
    const options = {
      root,
      outDir,
      url: parsedUrl.data,
      drafts: switches.has('drafts'),
      onProgress: createProgressPrinter(),
    };
    const built = await build(options, problems);
    return built ? formatSummary(built, outDir) : `Nothing was written: ${toDisplayPath(outDir)} is as it was.`;
  },
};

function formatSummary(
  { content: { site, scheduled, parsed }, changed, removed, encoded }: BuildResult,
  outDir: string,
): string {
  const posts = formatCount(site.posts.length + site.unlisted.length, 'post');
  // `parsed` and `encoded` count the Markdown files and the pictures that were not in the cache.
  const counts = [
    `${parsed} parsed`,
    `${formatCount(changed.length, 'file')} written`,
    removed.length > 0 && `${removed.length} removed`,
    encoded > 0 && `${formatCount(encoded, 'picture')} encoded`,
  ];
  // `performance.now()` counts milliseconds from the start of the process.
  const seconds = (performance.now() / 1000).toFixed(1);
  return [
    ...scheduled.map(({ source, published }) => `${source.file} is scheduled for ${published.utc}.`),
    `Built ${posts} into ${toDisplayPath(outDir)} in ${seconds} s: ${counts.filter(Boolean).join(', ')}.`,
  ].join('\n');
}
