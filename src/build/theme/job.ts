// What a build and the compiler's process agree on.

export interface Job {
  /** The site's folder, without symbolic links. */
  root: string;
  /** By component name, the file that replaces it. */
  overrides: Record<string, string>;
  /** Gets `server/`, and `client/` if there is anything for browsers. */
  outDir: string;
}

export interface Outcome {
  /** The digest of each file that was read, by its path. One that was looked for in vain has an empty digest. */
  inputs: Record<string, string>;
  failure?: { message: string; file?: string; line?: number };
}

/** Stands where the base path or `assetsUrl` belongs in a page, so that one compiled theme serves any address. */
export const ASSETS_MARK = '/tentpost-assets-5f0c7e1b';

/** The name under which Astro sees the site's folder. */
export const SITE_LINK = 'tentpost-site';
