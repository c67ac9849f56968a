import { createRequire } from 'node:module';
import type { ElementContent } from 'hast';
import type { refractor as Refractor, Syntax } from 'refractor/core';

const require = createRequire(import.meta.url);

/**
 * Space-separated aliases for the languages of refractor (Prism for syntax trees). The aliases come from Prism itself,
 * GitHub, Chroma and Rouge.
 */
const ALIASES: Record<string, string> = {
  asciidoc: 'adoc',
  aspnet: 'aspx aspx-cs aspx-vb',
  bash: 'ksh sh shell zsh',
  batch: 'bat cmd dos',
  c: 'h',
  clojure: 'clj cljs',
  coffeescript: 'coffee',
  cpp: 'c++ cc cxx hpp',
  csharp: 'c# cs dotnet',
  cshtml: 'razor',
  diff: 'patch',
  django: 'jinja jinja2',
  docker: 'containerfile dockerfile',
  elixir: 'ex exs',
  erlang: 'erl',
  fsharp: 'f# fs',
  go: 'golang',
  graphql: 'gql',
  handlebars: 'hbs mustache',
  haskell: 'hs',
  hcl: 'terraform tf',
  ignore: 'gitignore',
  ini: 'cfg dosini',
  javascript: 'cjs js mjs',
  json: 'jsonc jsonl webmanifest',
  julia: 'jl',
  kotlin: 'kt kts',
  latex: 'tex',
  lisp: 'common-lisp elisp emacs emacs-lisp',
  makefile: 'make',
  markdown: 'md',
  markup: 'astro atom htm html mathml rss svelte svg vue xaml xhtml xml',
  nasm: 'asm',
  objectivec: 'objc objective-c',
  ocaml: 'ml',
  perl: 'pl',
  powershell: 'posh ps1 pwsh',
  protobuf: 'proto',
  python: 'py python3',
  racket: 'rkt',
  rest: 'rst',
  ruby: 'rb',
  rust: 'rs',
  'shell-session': 'console sh-session shellsession terminal',
  solidity: 'sol',
  sql: 'mysql postgresql sqlite',
  twig: 'njk nunjucks',
  typescript: 'cts mts ts',
  'visual-basic': 'vb vba',
  wasm: 'wat',
  yaml: 'yml',
};

const LANGUAGE_BY_ALIAS = new Map(
  Object.entries(ALIASES).flatMap(([language, aliases]) => aliases.split(' ').map((alias) => [alias, language])),
);

/** Prism's global state, which loading a language modifies. */
interface PrismRegistry {
  languages: Record<string, unknown>;
  hooks: { all: Record<string, unknown> };
}

type Highlighter = (code: string) => ElementContent[];

const highlighters = new Map<string, Highlighter | undefined>();

/** Returns the highlighter for a language or alias, loading it on first use, or undefined if refractor has none. */
export function getHighlighter(name: string): Highlighter | undefined {
  const language = LANGUAGE_BY_ALIAS.get(name) ?? name;
  if (!highlighters.has(language)) highlighters.set(language, loadHighlighter(language));
  return highlighters.get(language);
}

/**
 * Loads a language into a registry of its own. Prism's grammars modify one another as they load: for example, HTML
 * gains highlighting inside `<style>` once CSS is loaded. With a shared registry, a post's HTML would depend on which
 * posts were compiled before it.
 */
function loadHighlighter(language: string): Highlighter | undefined {
  const syntax = loadSyntax(language);
  if (!syntax) return undefined;
  // `markup` is Prism's name for HTML and XML, in which styles and scripts are highlighted too.
  const embedded = language === 'markup' ? ['css', 'javascript'].flatMap((name) => loadSyntax(name) ?? []) : [];
  const { refractor } = require('refractor/core') as { refractor: typeof Refractor };
  // refractor inherits from Prism's global object, so its prototype is what holds the grammars and hooks.
  const prism: PrismRegistry = Object.getPrototypeOf(refractor);
  // Prism keeps these three helper functions in the same object as its grammars.
  const { extend, insertBefore, DFS } = prism.languages;
  const privateRegistry: PrismRegistry = {
    languages: { extend, insertBefore, DFS },
    hooks: { ...prism.hooks, all: {} },
  };

  /** Swaps the private registry into Prism's global state while `work` runs. */
  function withPrivateRegistry<Result>(work: () => Result): Result {
    const { languages, hooks } = prism;
    Object.assign(prism, privateRegistry);
    try {
      return work();
    } finally {
      Object.assign(prism, { languages, hooks });
    }
  }

  withPrivateRegistry(() => {
    for (const grammar of [syntax, ...embedded]) refractor.register(grammar);
  });
  // Some of refractor's modules, such as `js-extras`, only extend another language and define none.
  if (!Object.hasOwn(privateRegistry.languages, language)) return undefined;
  return (code) => withPrivateRegistry(() => refractor.highlight(code, language).children as ElementContent[]);
}

/** Loads a grammar module. The name comes from a post, so it is validated before it is used in a module path. */
function loadSyntax(language: string): Syntax | undefined {
  const isPlainName = /^[a-z][a-z\d-]{0,40}$/.test(language);
  // `all` and `core` are modules of refractor, but not grammars.
  if (!isPlainName || language === 'all' || language === 'core') return undefined;
  try {
    return require(`refractor/${language}`).default;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND') return undefined;
    throw error;
  }
}
