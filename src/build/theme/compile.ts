import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import type { Job, Outcome } from './job.ts';

/** The path of the compiler script, which is `.ts` in a checkout and `.js` in the published package. */
const COMPILER = fileURLToPath(new URL(`compiler${extname(import.meta.url)}`, import.meta.url));

/**
 * Compiles the theme with Astro in a child process, passing the job and its outcome as JSON files. A separate process
 * is needed because Astro keeps global state, and the caller may itself be running inside `astro dev`.
 */
export async function compileTheme(job: Job): Promise<Outcome> {
  const stage = realpathSync(mkdtempSync(join(tmpdir(), 'tentpost-theme-')));
  try {
    writeFileSync(join(stage, 'job.json'), JSON.stringify(job));
    const env = { ...process.env, NODE_ENV: 'production', ASTRO_TELEMETRY_DISABLED: '1' };
    await promisify(execFile)(process.execPath, [COMPILER], { cwd: stage, env });
    return JSON.parse(readFileSync(join(stage, 'outcome.json'), 'utf8'));
  } finally {
    rmSync(stage, { recursive: true, force: true });
  }
}
