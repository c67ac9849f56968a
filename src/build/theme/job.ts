// The types and constants that a build shares with the child process that compiles the theme.

export interface ThemeCompileJob {
  /** The site's folder, with symbolic links resolved. */
  root: string;
  /** The site's file that replaces each overridden component, by component name. */
  overrides: Record<string, string>;
  /** The folder that receives `server/` and, if the components have files for browsers, `client/`. */
  outDir: string;
}

export interface ThemeCompileOutcome {
  /** The digest of each file that was read, by path. A file that was looked for but not found has an empty digest. */
  inputs: Record<string, string>;
  /** The first error, if the compilation failed. */
  failure?: { message: string; file?: string; line?: number };
}

/**
 * The placeholder for the base path or `assetsUrl` in the compiled theme. It is replaced in each rendered page, so that
 * one compiled theme works at any address.
 */
export const ASSETS_PLACEHOLDER = '/tentpost-assets-5f0c7e1b';

/** The name of the symbolic link through which Astro sees the site's folder. */
export const SITE_SYMLINK_NAME = 'tentpost-site';
