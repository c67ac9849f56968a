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
  const prefixes = [relative(join(temporary, 'stage'), absolute), absolute];
  const inPackage = new RegExp(`(?<![\\w./-])(?:${prefixes.map(toPattern).join('|')})/`, 'g');
  const stageUrl = /file:\/\/[^"]*\/tentpost-theme-\w+\//g;
  for (const name of globSync('**/*.mjs', { cwd: themeDir })) {
    const file = join(themeDir, name);
    writeFileSync(
      file,
      readFileSync(file, 'utf8').replace(stageUrl, 'file:///tentpost/').replace(inPackage, 'tentpost/'),
    );
  }
}

function toPattern(path: string): string {
  return path.replaceAll(sep, '/').replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
