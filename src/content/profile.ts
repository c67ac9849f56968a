import { digestOf } from '../model/digest.ts';
import type { Profile } from '../model/site.ts';
import { plainBody } from './album.ts';
import type { ProfileFields } from './fields.ts';
import type { Reading } from './reading.ts';
import type { Source } from './source.ts';
import type { Text } from './texts/texts.ts';
import { Uses } from './uses.ts';

/** Creates the profile of a site that has no `content/profile.md`. */
export function blankProfile(title = 'A Tentpost blog'): Omit<Profile, 'created'> {
  const bio = plainBody('');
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
export async function makeProfile(
  source: Source<ProfileFields>,
  markup: Text,
  reading: Reading,
): Promise<Omit<Profile, 'created'>> {
  const { fields } = source;
  const blank = blankProfile(reading.config.title);
  const uses = new Uses(source, reading.files, reading.problems);
  const [bio, avatar, cover] = await Promise.all([
    reading.linker.body(markup, { uses, path: '/' }),
    fields.avatar ? uses.imageNamed(fields.avatar, source.placeOfKey('avatar')) : undefined,
    fields.cover ? uses.imageNamed(fields.cover, source.placeOfKey('cover')) : undefined,
  ]);
  return {
    digest: uses.digest,
    name: fields.name ?? blank.name,
    username: fields.username ?? blank.username,
    bio: { ...bio },
    avatar,
    cover,
    links: fields.links.map(({ name, url }) => ({ name: name ?? url.replace(/^\w+:(\/\/)?(www\.)?|\/$/g, ''), url })),
    type: fields.type,
    appData: fields.app_data,
    alsoKnownAs: fields.also_known_as,
    movedTo: fields.moved_to,
    edits: reading.history.profileEdits([source.path, ...uses.paths]),
  };
}
