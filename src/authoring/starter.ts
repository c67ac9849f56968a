import { randomUUID } from 'node:crypto';
import { CONFIG_FILE } from '../config/load.ts';
import { createIdAndDate, formatPostFile } from './post-file.ts';

/** Returns the content of the files that every new site needs, keyed by their paths from the site's root. */
export function buildSetupFiles(timezone: string): Record<string, string> {
  return {
    [CONFIG_FILE]: `/** @type {import('tentpost').UserConfig} */
export default {
  // Where the site will be served. Feeds need it, so set it before you publish.
  // url: 'https://example.org/',

  // Feed readers know your posts by this id, also after a move to another domain. Never change it.
  id: '${randomUUID()}',
  title: 'My blog',
  lang: 'en',
  timezone: '${timezone}',

  // Shows straight quotes, -- and ... as curly quotes, dashes and ellipses.
  typography: true,

  // Also bundled: 'math', 'toc', 'alerts' and 'share-images'.
  plugins: ['search'],
};
`,
    '.gitignore': 'dist/\nnode_modules/\n',
  };
}

/** Returns a sample profile, page and post for the author to replace, keyed by their paths from the site's root. */
export function buildSampleContent(timezone: string, now: Date): Record<string, string> {
  const idAndDate = createIdAndDate(now, timezone);
  const day = idAndDate.date.slice(0, 'YYYY-MM-DD'.length);
  return {
    'content/profile.md': formatPostFile({ name: 'Your name', username: 'me', links: [] }, 'A line or two about you.'),
    'content/pages/about.md': formatPostFile({ title: 'About' }, 'This page is `content/pages/about.md`.'),
    [`content/posts/${day}-hello.md`]: formatPostFile(
      { ...idAndDate, title: 'Hello' },
      `This is your first post. Change it or delete it: it is a file in \`content/posts/\`.

One star makes *bold*, an underscore makes _italic_, and a hashtag such as #welcome files the post under a tag.

\`\`\`sh
npx tentpost dev
npx tentpost new status "Just a thought."
npx tentpost new essay "A longer piece"
npx tentpost new photo sunset.jpg --alt "The sun going down"
\`\`\``,
    ),
  };
}
