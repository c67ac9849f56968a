import { randomUUID } from 'node:crypto';
import { CONFIG_FILE } from '../config/load.ts';
import { newIdentity, postFile } from './post-file.ts';

/** Returns the content of the files that every new site needs, keyed by their paths from the site's root. */
export function setUpFiles(timezone: string): Record<string, string> {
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

  // Also bundled: 'math', 'toc', 'alerts' and 'share-images'.
  plugins: ['search'],
};
`,
    '.gitignore': 'dist/\nnode_modules/\n',
  };
}

/** Returns a sample profile, page and post for the author to replace, keyed by their paths from the site's root. */
export function sampleContent(timezone: string, now: Date): Record<string, string> {
  const identity = newIdentity(now, timezone);
  return {
    'content/profile.md': postFile({ name: 'Your name', username: 'me', links: [] }, 'A line or two about you.'),
    'content/pages/about.md': postFile({ title: 'About' }, 'This page is `content/pages/about.md`.'),
    [`content/posts/${identity.date.slice(0, 10)}-hello.md`]: postFile(
      { ...identity, title: 'Hello' },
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
