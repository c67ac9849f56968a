import { digestOf } from '../../model/digest.ts';
import type { Profile } from '../../model/site.ts';
import { UsedFiles } from '../files/used-files.ts';
import type { ProfileFields } from '../front-matter/fields.ts';
import type { SourceFile } from '../sources/source-file.ts';
import type { CompiledText } from '../texts/text-compiler.ts';
import { createPlainBody } from './album.ts';
import type { AssemblyContext } from './context.ts';

/** Removes the scheme, `www.` and a trailing slash: `https://www.example.org/` becomes `example.org`. */
function toLinkLabel(url: string): string {
  return url.replace(/^\w+:(\/\/)?(www\.)?|\/$/g, '');
}

/** Creates the profile of a site that has no `content/profile.md`. */
export function createDefaultProfile(title = 'A Tentpost blog'): Omit<Profile, 'created'> {
  const bio = createPlainBody('');
  return {
    digest: digestOf(title),
    name: title,
    username: 'blog',
    bio,
    links: [],
    type: 'human',
    appData: {},
    alsoKnownAs: [],
    edits: [],
  };
}

/**
 * Builds the profile from `content/profile.md`, whose text is the bio. The caller adds `created`, which may depend on
 * the posts.
 */
export async function buildProfile(
  source: SourceFile<ProfileFields>,
  markup: CompiledText,
  context: AssemblyContext,
): Promise<Omit<Profile, 'created'>> {
  const { fields } = source;
  const defaults = createDefaultProfile(context.config.title);
  const usedFiles = new UsedFiles(source, context.files, context.problems);
  const [bio, avatar, cover] = await Promise.all([
    context.linker.buildBody(markup, { usedFiles, path: '/' }),
    fields.avatar ? usedFiles.publishImageByName(fields.avatar, source.locateKey('avatar')) : undefined,
    fields.cover ? usedFiles.publishImageByName(fields.cover, source.locateKey('cover')) : undefined,
  ]);
  return {
    digest: usedFiles.digest,
    name: fields.name ?? defaults.name,
    username: fields.username ?? defaults.username,
    // Copying the body loads its text now, rather than when it is first read.
    bio: { ...bio },
    avatar,
    cover,
    links: fields.links.map(({ name, url }) => ({ name: name ?? toLinkLabel(url), url })),
    type: fields.type,
    appData: fields.app_data,
    alsoKnownAs: fields.also_known_as,
    movedTo: fields.moved_to,
    edits: context.history.listProfileEdits([source.path, ...usedFiles.paths]),
  };
}
