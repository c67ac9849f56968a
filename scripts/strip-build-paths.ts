import { globSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative, resolve, sep } from 'node:path';

/**
 * Removes this machine's paths from a compiled theme, which is published. Astro names each module by its absolute
 * path, or by its path from the temporary folder in which it ran. The names are only keys into Astro's manifest, and
 * no file is opened by them, so the theme works as long as they all change alike.
 */
export function stripBuildPaths(themeDir: string, packageDir: string): void {
  const temporary = realpathSync(tmpdir());
  const absolute = resolve(packageDir);
  // `stage` stands for Astro's temporary folder. Only its depth matters to the relative path.
  const prefixes = [relative(join(temporary, 'stage'), absolute), absolute];
  // Matches either prefix, but only at the start of a path.
  const packagePath = new RegExp(`(?<![\\w./-])(?:${prefixes.map(toPattern).join('|')})/`, 'g');
  // Matches the file URL of Astro's temporary folder.
  const stageUrl = /file:\/\/[^"]*\/tentpost-theme-\w+\//g;
  for (const name of globSync('**/*.mjs', { cwd: themeDir })) {
    const file = join(themeDir, name);
    writeFileSync(
      file,
      readFileSync(file, 'utf8').replace(stageUrl, 'file:///tentpost/').replace(packagePath, 'tentpost/'),
    );
  }
}

/** Converts a path to a regular expression that matches it literally, with forward slashes. */
function toPattern(path: string): string {
  return path.replaceAll(sep, '/').replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
