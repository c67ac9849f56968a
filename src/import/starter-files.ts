import { lstatSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { buildSampleContent, buildSetupFiles } from '../authoring/starter.ts';
import { CONFIG_FILE } from '../config/load.ts';

// Recognizes the files that `tentpost init` wrote and that nobody has changed since. They hold nothing of the user's,
// so an import may replace them.

/** Matches the lines that differ from one run of `init` to the next. */
const VARYING_LINE = /^( {2}(id|timezone): '[^'\n]*',|(id|date): \S+)$/gm;
const SAMPLE_POST_DAY = /^\d{4}-\d\d-\d\d(?=-hello\.md$)/;

/** Lists the unchanged starter config, profile and samples of a site, by their paths from its root. */
export function listUntouchedStarterFiles(root: string): string[] {
  const postsDir = join(root, 'content/posts');
  const postNames = statSync(postsDir, { throwIfNoEntry: false })?.isDirectory() ? readdirSync(postsDir) : [];
  // The sample post's name holds the day on which `init` ran.
  const days = postNames.map((name) => new Date(SAMPLE_POST_DAY.exec(name)?.[0] ?? '')).filter((day) => day.getTime());
  const starterFiles: Record<string, string> = Object.assign(
    { [CONFIG_FILE]: buildSetupFiles('UTC')[CONFIG_FILE] },
    ...[new Date(), ...days].map((day) => buildSampleContent('UTC', day)),
  );
  const normalize = (text: string): string => text.replaceAll('\r\n', '\n').replace(VARYING_LINE, '');
  return Object.entries(starterFiles).flatMap(([path, text]) => {
    const file = join(root, path);
    const isFile = lstatSync(file, { throwIfNoEntry: false })?.isFile();
    return isFile && normalize(readFileSync(file, 'utf8')) === normalize(text) ? path : [];
  });
}
