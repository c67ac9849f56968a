import { type ProfileInput, Refusal } from '../../authoring/input.ts';
import { isWebUrl } from '../../config/values.ts';
import type { Profile } from '../../model/site.ts';
import type { Gallery } from './gallery.ts';

/** The user resource of MediaGoblin's REST API (https://wiki.mediagoblin.org/index.php?title=REST_API, "User"). */
interface User {
  username: string;
  name: string;
  email: string;
  biography: string;
  website: string;
  gallery: string;
}

/** Converts the site's profile to a user. `website` is the first web link, and `email` the first `mailto:` link. */
export function userOf({ site: { profile }, url }: Gallery): User {
  const urls = profile.links.map((link) => link.url);
  return {
    username: profile.username,
    name: profile.name,
    email: urls.find((link) => link.startsWith('mailto:'))?.slice('mailto:'.length) ?? '',
    biography: profile.bio.text,
    website: urls.find(isWebUrl) ?? '',
    gallery: url,
  };
}

/**
 * Turns the form of a PUT on the user into changes to the profile. Unchanged fields are left out, because an app may
 * send back everything that it read, and that plain text would overwrite the owner's Markdown.
 */
export function profileChanges(gallery: Gallery, fields: URLSearchParams): ProfileInput {
  const user = userOf(gallery);
  const changed = (key: keyof User): string | undefined => {
    const value = fields.get(key)?.replaceAll('\r\n', '\n');
    return value === user[key] ? undefined : value;
  };
  if (changed('username') !== undefined)
    throw new Refusal(400, 'An app cannot change the username, by which followers know the blog.', 'Leave it out.');
  if (changed('email') !== undefined)
    throw new Refusal(400, 'An app cannot set the email address, since all of the profile is public.', 'Leave it out.');

  const [name, biography, website] = [changed('name'), changed('biography'), changed('website')];
  return {
    name: name === '' ? null : name,
    bio: biography === undefined ? undefined : { plain: biography },
    links: website === undefined ? undefined : withWebsite(gallery.site.profile, website),
  };
}

/** Returns the links without the first web link, and with `website` in front unless it is empty. */
function withWebsite({ links }: Profile, website: string): ProfileInput['links'] {
  if (website && !isWebUrl(website))
    throw new Refusal(400, 'The website is not a full URL.', 'Start it with https://.');
  const old = links.find(({ url }) => isWebUrl(url));
  const others = links.filter((link) => link !== old);
  return website ? [website, ...others] : others;
}
