import { AuthoringError } from '../../../authoring/input.ts';
import { parseLicense } from '../../../content/front-matter/license.ts';

/** How much of an invalid value the error message repeats. */
const MAX_QUOTED_LENGTH = 200;

export const NOT_UPLOADER_MESSAGE = 'Only the app that uploaded a file may set its author and license.';

/**
 * Returns the validated license from a request, or an empty string if the app is removing the license. Both spellings
 * are read, because the metadata schema says `license` and its example says `licence`
 * (https://wiki.mediagoblin.org/index.php?title=API, "Metadata API").
 */
export function parseLicenseField({ license, licence }: { license?: string; licence?: string }): string | undefined {
  if (license !== undefined && licence !== undefined && license !== licence)
    throw new AuthoringError(400, '`license` and `licence` differ.', 'Send one of them.');
  const value = (license ?? licence)?.trim();
  if (!value || parseLicense(value)) return value;
  throw new AuthoringError(
    400,
    `"${value.slice(0, MAX_QUOTED_LENGTH)}" is not a license.`,
    'Give its URL, or a name such as CC BY-SA 4.0.',
  );
}
