import { execFile } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from '../../src/build/build.ts';
import { formatProblem, Problems } from '../../src/model/problem.ts';
import { packageFile } from '../../src/runtime/package.ts';
import { createTempFolder, listFiles, writeFiles } from './folders.js';
import { runGitSync } from './git-launcher.js';

/**
 * Creates a site in a temporary folder, without building it, and returns helpers to edit, build and inspect it. The
 * site's `url` is https://blog.example/ unless the config says otherwise.
 */
export function createTestSite(files = {}, config = {}) {
  const root = createTempFolder({ 'content/.keep': '' });
  const outDir = join(root, 'dist');
  const site = {
    root,
    outDir,
    write: (newFiles) => writeFiles(root, newFiles),
    /** Replaces the whole config file. */
    configure(keys) {
      const source = `export default ${JSON.stringify({ url: 'https://blog.example/', ...keys }, null, 2)};\n`;
      site.write({ 'tentpost.config.mjs': source });
    },

    /** Builds the site and sets `model`, `problems` and `messages` on it. Returns undefined if there were errors. */
    async tryBuild(options = {}) {
      const problems = new Problems();
      const built = await build({ root, outDir, ...options }, problems).catch((error) => problems.record(error));
      site.model = built?.content.site;
      site.problems = problems.list();
      site.messages = site.problems.map(formatProblem).join('\n');
      return built;
    },
    /** Builds the site as `tryBuild` does, but throws if there were errors. */
    async build(options) {
      const built = await site.tryBuild(options);
      if (!built) throw new Error(site.messages);
      return built;
    },

    /** `files`, `has`, `read` and `json` inspect the build's output. */
    files: () => listFiles(outDir),
    has: (file) => existsSync(join(outDir, file)),
    read: (file) => readFileSync(join(outDir, file), 'utf8'),
    json: (file) => JSON.parse(site.read(file)),

    git: (...args) => runTestGit(root, args),
    /** Commits everything, optionally at a time such as '2024-03-01T10:00:00+01:00'. The first call runs `git init`. */
    commit(date) {
      if (!existsSync(join(root, '.git'))) {
        site.git('init', '-q', '-b', 'main', '--template=');
        site.write({ '.gitignore': 'dist\n' });
      }
      site.git('add', '-A');
      runTestGit(root, ['-c', 'maintenance.auto=false', 'commit', '-q', '--allow-empty', '-m', 'Write'], date);
    },
  };
  site.configure(config);
  site.write(files);
  return site;
}

/** Creates a site and builds it. Throws if the build has errors. */
export async function buildSite(files, config, options) {
  const site = createTestSite(files, config);
  await site.build(options);
  return site;
}

/**
 * Returns the text of a post file. The post is dated 2024-03-01 unless `frontMatter` sets `date`, even to undefined.
 */
export function formatPost(frontMatter = {}, body = 'Some words.') {
  const keys = Object.entries({ date: '2024-03-01', ...frontMatter }).filter(([, value]) => value !== undefined);
  return `---\n${keys.map(([key, value]) => `${key}: ${JSON.stringify(value)}\n`).join('')}---\n${body}\n`;
}

/** Keeps the machine's own git config out of the tests. */
export const gitEnv = {
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_AUTHOR_NAME: 'Test',
  GIT_AUTHOR_EMAIL: 'test@blog.example',
  GIT_COMMITTER_NAME: 'Test',
  GIT_COMMITTER_EMAIL: 'test@blog.example',
};

/** Runs git and returns its output. `date` sets the time of any commit that the command makes. */
export function runTestGit(cwd, args, date) {
  const env = { ...process.env, ...gitEnv, ...(date && { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date }) };
  return runGitSync(args, { cwd, env });
}

/** Runs a program until it exits, and returns `{ status, stdout, stderr }`. A failure does not throw. */
export function runProgram(program, args, { cwd, env } = {}) {
  return new Promise((resolve) => {
    const options = { cwd, env: { ...process.env, NO_COLOR: '1', FORCE_COLOR: undefined, ...env }, maxBuffer: 1 << 28 };
    execFile(program, args, options, (error, stdout, stderr) => resolve({ status: error?.code ?? 0, stdout, stderr }));
  });
}

/** Runs the real `tentpost` executable in a new process, and returns `{ status, stdout, stderr }`. */
export function runTentpost(args, options) {
  return runProgram(process.execPath, [packageFile('bin/tentpost.js'), ...args], options);
}
