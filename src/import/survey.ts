import { posix } from 'node:path';
import { roleOf } from '../content/roles.ts';
import type { Problems } from '../model/problem.ts';
import { dateInName, dateUnder, type OldDocument, readDocument } from './document.ts';
import type { OldFiles } from './old-files.ts';
import { addressOf } from './placeholders.ts';
import type { Publication, Role, Tool } from './tool.ts';

/** A document, how it was published, and where it goes. */
export interface Entry extends Publication {
  document: OldDocument;
  /** Under `content/`. */
  target: string;
}

export interface Survey {
  entries: Entry[];
  /** From a path in the source to paths from the site's root. */
  copies: [from: string, to: string][];
}

const ABOUT_THE_REPOSITORY = /^(readme|licen[cs]e|contributing|changelog|code_of_conduct)(\.\w+)?$/i;
/** Tentpost writes these itself. */
const BUILT_IN = /^\/(|404(\.html|\/)?|(archive|tags|photos|search)\/?)$/;

/** Decides what becomes of every file, and writes nothing. */
export function survey(files: OldFiles, tool: Tool, problems: Problems): Survey {
  const entries: Entry[] = [];
  const others = new Map<string, Role>();
  for (const path of files.paths) {
    const file = files.onDisk(path);
    try {
      const role = ABOUT_THE_REPOSITORY.test(path) ? undefined : tool.roleOf(path);
      if (role?.kind !== 'document') {
        if (role) others.set(path, role);
        continue;
      }
      const document = readDocument(files, path, role.name);
      const publication = tool.publicationOf(document);
      if (!BUILT_IN.test(publication.address)) {
        entries.push({ ...publication, document, target: targetOf(document, publication) });
      } else if (document.body.trim()) {
        const cause = `Tentpost makes ${publication.address} itself, so this page is left out.`;
        problems.warn({ file }, cause, 'Move any words that you want to keep to content/profile.md or to a page.');
      }
    } catch (caught) {
      problems.record(caught, { file });
    }
  }
  entries.push(...impliedSections(entries, others, files, tool));

  const bundles = new Map(
    entries.filter(({ document }) => document.isBundle).map((entry) => [posix.dirname(entry.document.name), entry]),
  );
  const generated = ['index.html', ...Object.values(tool.settings.feeds ?? {}).map((path) => path.slice(1))];
  const copies = [...others]
    .filter(([, { name }]) => !generated.includes(name))
    .flatMap(([path, role]) => placesOf(role, bundles, tool).map((place): [string, string] => [path, place]));
  return { entries, copies };
}

/** The lists of posts that the tool served without a file for them, where nothing else has their place. */
function impliedSections(entries: Entry[], others: Map<string, Role>, files: OldFiles, tool: Tool): Entry[] {
  const taken = new Set([
    ...entries.flatMap(({ address, target }) => [address, target]),
    ...others.values().map(({ name }) => addressOf(name)),
  ]);
  const sections: Entry[] = [];
  for (const { document: member } of entries.filter((entry) => entry.kind === 'post' && !isHidden(entry))) {
    const name = tool.impliedSection?.(member);
    if (!name) continue;
    const document = readDocument(files, member.path.slice(0, -member.name.length) + name, name, '');
    const publication = tool.publicationOf(document);
    const target = targetOf(document, publication);
    if (BUILT_IN.test(publication.address) || taken.has(publication.address) || taken.has(target)) continue;
    taken.add(target);
    sections.push({ ...publication, document, target });
  }
  return sections;
}

function targetOf({ name }: OldDocument, { kind }: Publication): string {
  const markdown = name.replace(/\.(?!md$|markdown$)\w+$/i, '.md');
  if (kind === 'post') return roleOf(markdown) === 'post' ? markdown : `posts/${markdown}`;
  return `pages/${markdown.replace(/^_?pages\//, '').replace(/(^|\/)_index\./, '$1index.')}`;
}

/** A file among the posts stays beside them, and if it was served also keeps its address. */
function placesOf({ kind, name }: Role, bundles: Map<string, Entry>, tool: Tool): string[] {
  if (kind === 'static') return [`public/${name}`];
  if (tool.name === 'Jekyll') return [`content/${name}`];
  let folder = posix.dirname(name);
  while (folder !== '.' && !bundles.has(folder)) folder = posix.dirname(folder);
  const bundle = bundles.get(folder);
  if (!bundle) return [`content/${name}`, ...(/(^|\/)_?drafts\//.test(name) ? [] : [`public/${name}`])];

  const inner = name.slice(folder.length + 1);
  const beside = posix.join('content', bundle.target, '..', inner);
  return isHidden(bundle) ? [beside] : [beside, posix.join('public', bundle.address.replace(/\.html$/, ''), inner)];
}

/** A draft, or a post that is not yet due. */
export function isHidden({ document, changes }: Entry): boolean {
  const draft = changes.draft ?? document.data.draft;
  const isDue = (dateUnder(document, 'publishdate', 'date') ?? dateInName(document) ?? { wall: 0 }).wall <= Date.now();
  return /^(true|yes|on)$/i.test(String(draft)) || document.data.published === false || !isDue;
}
