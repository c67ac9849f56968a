import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { prepareDependencySpec } from '../authoring/dependency-spec.ts';
import { PAGES_WORKFLOW, PAGES_WORKFLOW_FILE } from '../authoring/pages-workflow.ts';
import { buildSampleContent, buildSetupFiles } from '../authoring/starter.ts';
import type { Problems } from '../model/problem.ts';
import { type CliCommand, UsageError } from './command.ts';
import { toDisplayPath } from './terminal.ts';

/** `tentpost init` writes the starter files of a new site, and keeps every file that already exists. */
export const command: CliCommand = {
  operands: '[DIR]',
  details: 'It overwrites nothing, and adds no sample posts to a content/ that already has files.',
  options: { 'github-pages': { help: 'Also write a workflow that publishes on GitHub Pages' } },

  async run({ root: baseDir, operands, switches, problems }) {
    if (operands.length > 1) throw new UsageError('init takes one folder. Put a name that has spaces in quotes.');
    const root = resolve(baseDir, operands[0] ?? '.');
    const { timeZone = 'UTC' } = Intl.DateTimeFormat().resolvedOptions();
    const contentDir = join(root, 'content');
    const hasContent = existsSync(contentDir) && readdirSync(contentDir).some((name) => !name.startsWith('.'));
    const needsPackage = !existsSync(join(root, 'package.json'));
    const files = {
      ...buildSetupFiles(timeZone),
      ...(!hasContent && buildSampleContent(timeZone, new Date())),
      ...(switches.has('github-pages') && { [PAGES_WORKFLOW_FILE]: PAGES_WORKFLOW }),
      ...(needsPackage && createPackageJson(root, problems)),
    };

    const report = Object.entries(files).map(([path, text]) => {
      const file = join(root, path);
      if (existsSync(file)) return `  kept   ${path}`;
      mkdirSync(dirname(file), { recursive: true });
      // With `wx`, the write fails rather than overwrite anything.
      writeFileSync(file, text, { flag: 'wx' });
      return `  wrote  ${path}`;
    });
    const steps = [
      toDisplayPath(root) !== '.' && `cd ${toDisplayPath(root)}`,
      needsPackage && 'npm install',
      'npx tentpost dev',
    ];
    return `${report.join('\n')}\n\nTo see the site: ${steps.filter(Boolean).join(' && ')}`;
  },
};

/**
 * Returns the new site's package.json as a map from path to text. If Tentpost cannot be made installable for the site,
 * it records a warning and returns an empty map.
 */
function createPackageJson(root: string, problems: Problems): Record<string, string> {
  try {
    const manifest = {
      private: true,
      type: 'module',
      scripts: { dev: 'tentpost dev', build: 'tentpost build' },
      dependencies: { tentpost: prepareDependencySpec(root) },
    };
    return { 'package.json': `${JSON.stringify(manifest, null, 2)}\n` };
  } catch (error) {
    const cause = `It was not written, as Tentpost could not be packed into the site: ${(error as Error).message}`;
    problems.warn({ file: 'package.json' }, cause, "Run `npm install` with Tentpost's tarball or git URL in the site.");
    return {};
  }
}
