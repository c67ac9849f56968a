import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { runCommand } from '../support/commands.js';
import { createTempFolder } from '../support/folders.js';
import { createTestSite, formatPost, gitEnv, runTestGit } from '../support/sites.js';

/**
 * A script that stands in for ssh. It runs the command as sshd would: with no login shell, and with only the system's
 * PATH.
 */
const FAKE_SSH = '#!/bin/sh\nshift\nexec env -i PATH=/usr/bin:/bin HOME="$SERVER_HOME" sh -c "$*"\n';

/**
 * Sets up a git remote with `tentpost remote init`, and a site that pushes to it. `bare` is the remote's repository and
 * `live` the published folder. Both names contain spaces, to test quoting.
 */
export async function createRemoteAndSite(files = {}, config = {}) {
  const home = createTempFolder({ ssh: FAKE_SSH });
  chmodSync(join(home, 'ssh'), 0o755);
  const [bare, live] = [join(home, "it's a blog.git"), join(home, 'www/my blog')];
  const setUp = await runCommand(['remote', 'init', bare, '--deploy', live]);
  expect(setUp.status, setUp.stderr).toBe(0);

  const site = createTestSite({ 'content/a.md': formatPost({ id: 'a' }, 'First words'), ...files }, config);
  site.commit();
  const env = { ...process.env, ...gitEnv, GIT_SSH: join(home, 'ssh'), GIT_SSH_VARIANT: 'simple', SERVER_HOME: home };

  /** Starts `git push` in its own process group, so that a test can kill it together with its hooks. */
  function startPush(cwd = site.root, ...args) {
    const child = spawn('git', ['push', `server:${bare}`, ...(args.length > 0 ? args : ['main'])], {
      cwd,
      env,
      detached: true,
    });
    const chunks = [];
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => chunks.push(chunk));
    return { child, ended: once(child, 'close').then(([status]) => ({ status, output: chunks.join('') })) };
  }

  return {
    site,
    home,
    bare,
    live,
    setUp,
    startPush,
    push: (...args) => startPush(site.root, ...args).ended,
    read: (file) => readFileSync(join(live, file), 'utf8'),
    tip: () => runTestGit(bare, ['rev-parse', 'main']).trim(),
  };
}
