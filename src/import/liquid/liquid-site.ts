import { encodePath } from '../../model/paths.ts';
import { type OldDocument, pickWrittenKeys } from '../source/document.ts';
import type { LooseRecord } from '../source/loose-values.ts';

/** What the Liquid or Nunjucks tags of the old site, the one that is being imported, could read. */
export interface LiquidSite {
  /** The scheme and host that a template put before a path, such as Jekyll's `site.url`. Empty if unknown. */
  origin: string;
  /** The path below which the site was served, such as `/blog`. Empty at the root of a host. */
  basePath: string;
  /** False for a bare folder of posts, where braces may never have been a template's and are kept as typed. */
  isConfigured: boolean;
  /** Whether the site has one of the themes whose includes theme-includes.ts knows. */
  hasTheme?: boolean;
  /** If true, every include is replaced by what it printed, and none becomes a shortcode. */
  expandsIncludes?: boolean;
  /** If true, paths from the site's root keep the base path, for a file that the build copies as it is. */
  keepsBasePath?: boolean;
  /**
   * True if the variables are all that the old generator had, so that any other printed nothing. False if the site's
   * code may have made more.
   */
  hasAllVariables: boolean;
  /** Returns the variables of a document, such as `site` and `page`. `address` is its old URL path. */
  getVariables(document: OldDocument, address: string): LooseRecord;
  /** Returns whether a variable, such as `site.isLive`, had a value that only running the site's code would give. */
  isSetByCode?(document: OldDocument, variable: string): boolean;
  /** Returns the path of the script that defines one of the site's own tags, which the tag's stub then names. */
  findShortcodeScript?(name: string): string | undefined;
  /** Returns false for a document on which no template language ran, so that its braces are text. */
  isTemplate?(document: OldDocument): boolean;
  /** Returns the text of the file that an `include` names, or undefined if the source has none. */
  readInclude(name: string, relativeTo?: OldDocument): string | undefined;
}

/** Returns what is known of a site of which nothing was read but its documents. */
export function createUnknownLiquidSite(): LiquidSite {
  return {
    origin: '',
    basePath: '',
    isConfigured: false,
    hasAllVariables: false,
    getVariables: (document, address) => ({ ...pickWrittenKeys(document), page: { url: encodePath(address) } }),
    readInclude: () => undefined,
  };
}

/**
 * Stands for the base path while templates are evaluated. It is one of Unicode's noncharacters, which no text uses.
 * `resolveBasePath` removes it again.
 */
export const BASE_PATH_MARK = '\uFDD0';

/** Writes the base path into full URLs, and leaves it off paths from the site's root, to which the build adds it. */
export function resolveBasePath(text: string, { origin, basePath, keepsBasePath }: LiquidSite): string {
  return (
    text
      .replace(/\/?\uFDD0[\uFDD0/]*/g, (_, offset: number) => {
        // The mark, with the slashes around it, is in a full URL if it follows `//host` with no path between.
        const isInFullUrl = /\/\/[^\s/"'()<>]+$/.test(text.slice(Math.max(0, offset - 300), offset));
        return isInFullUrl || keepsBasePath ? `${basePath}/` : '/';
      })
      // A doubled slash after the origin becomes one. Without an origin this looks for the mark, of which none is left.
      .replaceAll(`${origin || '\uFDD0'}//`, `${origin}/`)
  );
}
