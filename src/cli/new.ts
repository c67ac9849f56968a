import { type NewPost, writeNewPost } from '../authoring/new-post.ts';
import { loadConfig } from '../config/load.ts';
import { isWebUrl } from '../config/values.ts';
import { requireContent } from '../content/site.ts';
import { isPicture } from '../media/formats.ts';
import { POST_TYPES } from '../model/post.ts';
import { type Command, UsageError } from './command.ts';
import { shown } from './terminal.ts';

/** `tentpost new` writes the file of a new post, and prints its path. */
export const command: Command = {
  operands: 'TYPE …',
  details: `  new status TEXT
  new essay TITLE
  new photo FILE [CAPTION]
  new album TITLE FILE…
  new repost URL [COMMENT]

Pictures are copied beside the post, without their location.`,
  options: {
    alt: { value: 'TEXT', help: 'What a photo shows, for those who cannot see it' },
    draft: { help: 'Mark the post as a draft' },
  },

  async run({ root, operands, values, switches, problems }) {
    const post = { ...postFrom(operands), alt: values.alt, draft: switches.has('draft') };
    const stranger = post.pictures?.find((file) => !isPicture(file));
    if (stranger) throw new UsageError(`${stranger} is not a JPEG, PNG, WebP, AVIF, GIF, HEIC or SVG file.`);
    requireContent(root);
    const config = await loadConfig(root, problems);
    return problems.hasErrors ? undefined : shown(await writeNewPost(root, config, post));
  },
};

function postFrom([type, first, ...rest]: string[]): NewPost {
  function required(what: string): string {
    if (first) return first;
    throw new UsageError(`A new ${type} needs ${what}.`);
  }
  switch (type) {
    case 'status':
      return { type, body: [required('its text'), ...rest].join(' ') };
    case 'essay':
      return { type, title: [required('a title'), ...rest].join(' ') };
    case 'photo':
      if (rest.some(isPicture)) throw new UsageError('A photo post has one picture. For several, make an album.');
      return { type, pictures: [required('a picture')], body: rest.join(' ') };
    case 'album':
      if (!first || rest.length === 0 || isPicture(first))
        throw new UsageError('A new album needs a title, then its pictures.');
      return { type, title: first, pictures: rest };
    case 'repost':
      if (!first || !isWebUrl(first))
        throw new UsageError('A new repost needs the full URL of the post that it shares.');
      return { type, repost: first, body: rest.join(' ') };
    default:
      throw new UsageError(`TYPE must be one of ${POST_TYPES.join(', ')}.`);
  }
}
