import { posix } from 'node:path';
import { isWebUrl } from '../../config/values.ts';
import type { Cover } from '../../model/media.ts';
import { Problems } from '../../model/problem.ts';
import type { SiteFile, SiteFiles } from '../files/site-files.ts';
import { listWrittenCovers, type WrittenCover } from '../front-matter/cover.ts';
import type { FrontMatterData } from '../front-matter/plain-values.ts';
import { hasScheme, splitUrl } from '../links/link-resolver.ts';
import type { SourceFile } from '../sources/source-file.ts';
import { typeset } from '../texts/typeset.ts';
import type { AssemblyContext } from './context.ts';

// Finds and publishes the picture that `cover` or `image` gives an essay or page. The file is not among the post's
// `UsedFiles`: it would change the post's digest, and followers would be told of an edit to every older post that has
// one of these keys.

/** Returns the first cover in `data` that can be used. One that cannot gets a warning, and never stops a build. */
export async function loadCover(
  source: SourceFile<{ lang?: string }>,
  data: FrontMatterData,
  context: AssemblyContext,
): Promise<Cover | undefined> {
  for (const written of listWrittenCovers(data)) {
    const problems = new Problems();
    const picture = await loadPicture(source, written, context, problems);
    for (const { cause, fix } of problems.list()) context.problems.warn(source.locateKey(written.key), cause, fix);
    const caption = typeset(written.caption, context.config, source.fields.lang);
    if (picture) return { ...picture, alt: written.alt, caption, hidden: written.hidden };
  }
  return undefined;
}

async function loadPicture(
  source: SourceFile,
  { key, name, isWikilink }: WrittenCover,
  { files, linker }: AssemblyContext,
  problems: Problems,
): Promise<Pick<Cover, 'image' | 'url'> | undefined> {
  if (!name) {
    problems.warn({}, `\`${key}\` names no picture, so none is shown.`, `Write it like \`${key}: lake.jpg\`.`);
    return undefined;
  }
  const url = name.startsWith('//') ? `https:${name}` : name;
  const [localName] = splitUrl(linker.toLocalName(url));
  if (hasScheme(localName) && isWebUrl(url)) return { url: new URL(url).href };

  // Hugo and Jekyll also resolve a name without a leading slash from the site's root.
  const siteFile =
    files.find(source.path, localName, problems) ??
    files.find(source.path, `/${localName}`, problems) ??
    (isWikilink ? findInAnyFolder(files, localName) : undefined);
  if (!siteFile) {
    const fix = 'Put it under content/ and name it as seen from this file, or under public/ and start with a slash.';
    problems.warn({}, `The image ${name} is not in the site.`, fix);
    return undefined;
  }
  const image = await files.publishImage(siteFile, {}, problems);
  return image && { image };
}

/** Finds the file under `content/` whose path ends with `name`. If several do, the name is ambiguous and finds none. */
function findInAnyFolder(files: SiteFiles, name: string): SiteFile | undefined {
  const suffix = `/${name.normalize('NFC').toLowerCase()}`;
  const [path, otherPath] = files.content.keys().filter((candidate) => `/${candidate.toLowerCase()}`.endsWith(suffix));
  return path && !otherPath ? files.find(path, posix.basename(path)) : undefined;
}
