/**
 * The stylesheet of the owner's pages. It is inlined in every page, and the Content-Security-Policy allows it by its
 * hash. The colours are those of the default theme.
 */
export const STYLES = `
:root {
  --paper: #faf9f5; --card: #fff; --ink: #1b2a2b; --muted: #586768; --accent: #0d6a5d; --alarm: #a8431b;
  --rule: color-mix(in srgb, var(--ink) 14%, var(--paper));
  --wash: color-mix(in srgb, var(--accent) 9%, var(--paper));
}
@media (prefers-color-scheme: dark) {
  :root { --paper: #11191c; --card: #172226; --ink: #e6e4db; --muted: #9aa9a9; --accent: #7fcfbd; --alarm: #f0b072; }
}

* { box-sizing: border-box; }
body {
  margin: 0 auto; padding: 0 clamp(1rem, 4vw, 2rem) 4rem; max-width: 62rem;
  background: var(--paper); color: var(--ink); font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere;
}
body.alone { max-width: 32rem; }
h1 { margin: 0 0 1rem; font-size: 1.625rem; line-height: 1.25; letter-spacing: -0.01em; }
h2 { margin: 0; font-size: 1rem; }
p, blockquote, pre { margin: 0.5rem 0; }
a { color: var(--accent); text-underline-offset: 0.15em; }
pre { white-space: pre-wrap; }
pre, code { font: 0.875em ui-monospace, Menlo, Consolas, monospace; }
blockquote { padding-inline-start: 1rem; border-inline-start: 2px solid var(--rule); }
summary { cursor: pointer; }
time { white-space: nowrap; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }

header {
  display: flex; align-items: center; justify-content: space-between; gap: 1rem;
  min-height: 4rem; margin-bottom: 1.25rem; border-bottom: 1px solid var(--rule);
}
.home { display: flex; align-items: center; gap: 0.5rem; color: inherit; font-weight: 600; text-decoration: none; }
.home svg { flex: none; width: 1.375rem; fill: var(--accent); }
.menu, .tabs { display: flex; flex-wrap: wrap; gap: 0.125rem 0.25rem; }
.menu { margin: -0.5rem -0.5rem 1.25rem; column-gap: 0; font-size: 0.875rem; }
.menu a {
  display: flex; align-items: center; justify-content: space-between; gap: 0.5rem;
  padding: 0.45em 0.6em; border-radius: 0.5rem; color: inherit; text-decoration: none;
}
.menu a:hover, .menu [aria-current="page"] { background: var(--wash); color: var(--accent); }
.count, .tag { padding: 0 0.5rem; border-radius: 1rem; font-size: 0.8125rem; font-weight: 600; white-space: nowrap; }
.count { background: var(--accent); color: var(--paper); }
.tag { display: inline-block; border: 1px solid; color: var(--muted); }
@media (min-width: 48rem) {
  body.with-menu { display: grid; grid-template-columns: 12rem minmax(0, 1fr); column-gap: 2.5rem; align-items: start; }
  header { grid-column: 1 / -1; margin-bottom: 2rem; }
  .menu { position: sticky; top: 1rem; flex-direction: column; margin: 0; font-size: 1rem; }
  .menu [aria-current="page"] { font-weight: 600; }
}

.tabs { column-gap: 1.25rem; margin: 1rem 0; border-bottom: 1px solid var(--rule); }
.tabs a { padding: 0.5rem 0; color: var(--muted); text-decoration: none; }
.tabs [aria-current="page"] { box-shadow: 0 2px var(--accent); color: var(--ink); font-weight: 600; }
.card, .list { margin: 1rem 0; border: 1px solid var(--rule); border-radius: 0.75rem; background: var(--card); }
.card, .list > li { padding: 1rem 1.125rem; }
.card > p:first-child { margin-top: 0; }
.list { padding: 0; list-style: none; }
.list > li + li { border-top: 1px solid var(--rule); }
.row { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; gap: 0.5rem 1rem; }
.row > :first-child { flex: 1 1 16rem; min-width: 0; }
.actions, .entry { display: flex; align-items: center; gap: 0.5rem; }
.actions { flex-wrap: wrap; }
.words { margin: 0.5rem 0; overflow: hidden; }
.words ~ .actions, .card > .actions { margin-top: 0.75rem; }
.name { color: inherit; font-weight: 600; text-decoration: none; }
.name:hover { text-decoration: underline; }
.facts, .hint, .empty { color: var(--muted); }
.facts { margin: 0.125rem 0 0; font-size: 0.875rem; }
.facts a { color: inherit; }
.error { color: var(--alarm); }
.empty { margin: 1rem 0; padding: 2.5rem 1rem; border: 1px dashed var(--rule); border-radius: 0.75rem; text-align: center; }
.notice { margin: 1rem 0; padding: 0.75rem 1.125rem; border-radius: 0.75rem; background: var(--wash); }
.trouble { background: color-mix(in srgb, var(--alarm) 11%, var(--paper)); }
.trouble strong { display: block; color: var(--alarm); }
.handle { margin: 0.125rem 0; font-size: 1.25rem; font-weight: 600; user-select: all; }
.figures { display: grid; grid-template-columns: repeat(2, 1fr); gap: 0.75rem; }
@media (min-width: 36rem) { .figures { grid-template-columns: repeat(3, 1fr); } }
.figures a { margin: 0; color: var(--muted); font-size: 0.875rem; text-decoration: none; }
.figures a:hover { border-color: var(--accent); }
.figures b { display: block; color: var(--ink); font-size: 1.75rem; line-height: 1.25; }
.pager { display: flex; justify-content: center; gap: 1.5rem; color: var(--muted); }

label { display: block; margin-bottom: 0.375rem; font-weight: 600; }
label .facts { display: block; font-weight: 400; }
input, button, .button {
  min-height: 2.375rem; padding: 0.375rem 0.875rem; border: 1px solid var(--rule); border-radius: 0.5rem;
  background: none; color: inherit; font: inherit;
}
input { flex: 1; width: 0; border-color: var(--muted); background: var(--paper); }
button, .button { font-size: 0.9375rem; font-weight: 500; text-decoration: none; white-space: nowrap; cursor: pointer; }
button:hover, .button:hover { border-color: currentColor; }
.primary { border-color: var(--accent); background: var(--accent); color: var(--paper); }
.danger { border-color: var(--alarm); background: var(--alarm); color: var(--paper); }
fieldset { min-width: 0; margin: 1rem 0; padding: 0; border: 0; }
legend { padding: 0; font-weight: 600; }
fieldset .list { margin: 0.5rem 0 0; }
fieldset .list > li { padding: 0; }
.choice { display: flex; align-items: center; gap: 0.875rem; margin: 0; padding: 0.625rem 1.125rem; font-weight: 400; }
.choice input { flex: none; width: 1.125rem; min-height: 1.125rem; margin: 0; accent-color: var(--accent); }
.quiet { border-color: transparent; color: var(--muted); }
`;
