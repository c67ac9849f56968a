import { type NewPost, writeNewPost } from '../authoring/new-post.ts';
import { loadConfig } from '../config/load.ts';
import { isWebUrl } from '../config/values.ts';
import { assertContentFolder } from '../content/read-site.ts';
import { isImageFile } from '../media/formats.ts';
import { POST_TYPES } from '../model/post.ts';
import { type CliCommand, UsageError } from './command.ts';
import { toDisplayPath } from './terminal.ts';

/** `tentpost new` writes the file of a new post, and prints its path. */
export const command: CliCommand = {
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
    const post = { ...parsePostOperands(operands), alt: values.alt, draft: switches.has('draft') };
    const unsupportedFile = post.pictures?.find((file) => !isImageFile(file));
    if (unsupportedFile)
      throw new UsageError(`${unsupportedFile} is not a JPEG, PNG, WebP, AVIF, GIF, HEIC or SVG file.`);
    assertContentFolder(root);
    const config = await loadConfig(root, problems);
    return problems.hasErrors ? undefined : toDisplayPath(await writeNewPost(root, config, post));
  },
};

function parsePostOperands([type, first, ...rest]: string[]): NewPost {
  function requireFirst(what: string): string {
    if (first) return first;
    throw new UsageError(`A new ${type} needs ${what}.`);
  }
  switch (type) {
    case 'status':
      return { type, body: [requireFirst('its text'), ...rest].join(' ') };
    case 'essay':
      return { type, title: [requireFirst('a title'), ...rest].join(' ') };
    case 'photo':
      if (rest.some(isImageFile)) throw new UsageError('A photo post has one picture. For several, make an album.');
      return { type, pictures: [requireFirst('a picture')], body: rest.join(' ') };
    case 'album':
      if (!first || rest.length === 0 || isImageFile(first))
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
