const post = (keys) => `---\n${keys}\n---\nWords.\n`;

/** A Hugo site. `HUGO_POSTS` are the addresses that Hugo 0.111 gives its posts. */
export const HUGO_SITE = {
  'config.toml': `baseURL = "https://old.example/"
title = "Old"
languageCode = "en-GB"
timeZone = "Europe/London"
[permalinks]
posts = "/:year/:month/:slug/"
notes = "/:sections/:monthname/:yearday/:filename"
`,
  'content/posts/a.md': post('title: "What\'s New? C++ & Go - Part 1.5"\ndate: 2024-03-01T23:30:00-08:00\ntype: post'),
  'content/posts/b.md': post('title: B\nSlug: Café Olé\nDate: 2024-04-01\naliases: [/was/b/, near]'),
  'content/posts/c.md': post('title: C\ndate: 2024-04-02\nurl: /Kept/As.html'),
  'content/posts/d.md': '{\n  "title": "Json",\n  "publishDate": "2024-04-03"\n}\nWords.\n',
  'content/posts/draft/index.md': post('title: Draft\ndate: 2024-04-04\ndraft: true'),
  'content/posts/draft/secret.txt': 'Not yet.',
  'content/notes/deep/My Note.md': post('title: N\ndate: 2024-02-03'),
  'content/Travel/2024-05-01-Porto/index.md': '+++\ntitle = "P"\ndate = 2024-05-01\n+++\nWords.\n',
  'content/Travel/2024-05-01-Porto/map.txt': 'A map.',
  'content/Travel/C++ & me.md': post('title: Plus\ndate: 2024-05-02'),
  'content/notes/_index.md': post('title: Notes'),
  'content/about.md': post('title: About\ndate: 2020-01-01'),
  'static/robots.txt': 'User-agent: *\n',
  'layouts/_default/single.html': '{{ .Content }}',
};

export const HUGO_POSTS = [
  '/2024/03/whats-new-c-go-part-1.5/',
  '/2024/04/café-olé/',
  '/2024/04/json/',
  '/Kept/As.html',
  '/notes/february/34/my-note/',
  '/travel/2024-05-01-porto/',
  '/travel/c++-me/',
];
