import { isWebUrl } from '../../config/values.ts';
import type { License } from '../../model/post.ts';

const CREATIVE_COMMONS_URL = 'https://creativecommons.org';
/** The pattern of a Creative Commons licence's terms, such as `by-nc-sa`. */
const CC_TERMS_PATTERN = 'by(?:-nc)?(?:-sa|-nd)?';
/** Matches a hyphenated name such as `cc-by-sa-4.0`. Captures the terms and the version. */
const CC_NAME_PATTERN = new RegExp(`^(?:cc-)?(${CC_TERMS_PATTERN})(?:-([1-4]\\.[05]))?$`);
/** Matches the URL of a Creative Commons licence. Captures the terms and the version. */
const CC_URL_PATTERN = new RegExp(`^https?://creativecommons\\.org/licenses/(${CC_TERMS_PATTERN})/(\\d\\.\\d)`);

/**
 * Parses a licence from a URL, or from a Creative Commons short name such as `CC BY-SA 4.0`, `by-nc` or `CC0`. A name
 * without a version means 4.0, and any other URL is its own name. Returns undefined for other text.
 */
export function parseLicense(text: string): License | undefined {
  if (isWebUrl(text)) {
    const [, terms, version] = CC_URL_PATTERN.exec(text) ?? [];
    if (terms) return { url: text, name: `CC ${terms.toUpperCase()} ${version}` };
    return { url: text, name: text.includes('creativecommons.org/publicdomain/zero/') ? 'CC0 1.0' : text };
  }
  const name = text.toLowerCase().replace(/[\s_]+/g, '-');
  if (/^cc-?0(-1\.0)?$/.test(name)) return parseLicense(`${CREATIVE_COMMONS_URL}/publicdomain/zero/1.0/`);
  const [, terms, version = '4.0'] = CC_NAME_PATTERN.exec(name) ?? [];
  return terms ? parseLicense(`${CREATIVE_COMMONS_URL}/licenses/${terms}/${version}/`) : undefined;
}
