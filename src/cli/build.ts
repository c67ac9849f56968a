import { join, resolve } from 'node:path';
import { type Built, build } from '../build/build.ts';
import { configSchema } from '../config/schema.ts';
import { type Command, UsageError } from './command.ts';
import { count, progressPrinter, shown } from './terminal.ts';

/** `tentpost build` writes the static site to a folder. */
export const command: Command = {
  options: {
    out: { value: 'DIR', help: "Where to write (default: dist in the site's folder)" },
    url: { value: 'URL', help: "Build for this address instead of the config's" },
    drafts: { help: 'Include drafts and scheduled posts' },
  },

  async run({ root, values, switches, problems }) {
    const url = configSchema.shape.url.safeParse(values.url);
    if (!url.success) throw new UsageError(`--url ${url.error.issues[0]?.message}.`);
    const outDir = resolve(values.out ?? join(root, 'dist'));
    const options = { root, outDir, url: url.data, drafts: switches.has('drafts'), onProgress: progressPrinter() };
    const built = await build(options, problems);
    return built ? summaryOf(built, outDir) : `Nothing was written: ${shown(outDir)} is as it was.`;
  },
};

function summaryOf({ content: { site, scheduled, parsed }, changed, removed, encoded }: Built, outDir: string): string {
  const posts = count(site.posts.length + site.unlisted.length, 'post');
  const work = [
    `${parsed} parsed`,
    `${count(changed.length, 'file')} written`,
    removed.length > 0 && `${removed.length} removed`,
    encoded > 0 && `${count(encoded, 'picture')} encoded`,
  ];
  const seconds = (performance.now() / 1000).toFixed(1);
  return [
    ...scheduled.map(({ source, published }) => `${source.file} is scheduled for ${published.utc}.`),
    `Built ${posts} into ${shown(outDir)} in ${seconds} s: ${work.filter(Boolean).join(', ')}.`,
  ].join('\n');
}
