import { Refusal } from '../../authoring/input.ts';
import { parseLicense } from '../../content/license.ts';

export const NOT_THE_UPLOADER = 'Only the app that uploaded a file may set its author and license.';

/**
 * Returns the validated license from a request, or an empty string if the app is removing the license. Both spellings
 * are read, because the metadata schema says `license` and its example says `licence`
 * (https://wiki.mediagoblin.org/index.php?title=API, "Metadata API").
 */
export function licenseIn({ license, licence }: { license?: string; licence?: string }): string | undefined {
  if (license !== undefined && licence !== undefined && license !== licence)
    throw new Refusal(400, '`license` and `licence` differ.', 'Send one of them.');
  const written = (license ?? licence)?.trim();
  if (!written || parseLicense(written)) return written;
  throw new Refusal(
    400,
    `"${written.slice(0, 200)}" is not a license.`,
    'Give its URL, or a name such as CC BY-SA 4.0.',
  );
}
