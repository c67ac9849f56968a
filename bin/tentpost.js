#!/usr/bin/env node
// The `tentpost` command. It runs the compiled CLI, or reruns itself under Node 24 if this Node is older. This file is
// plain JavaScript so that Node 20 can run it. TENTPOST_RERUN marks the second run, which prevents an endless loop.
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import modules, { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const MIN_NODE_VERSION = 24;
const script = fileURLToPath(import.meta.url);

if (Number.parseInt(process.versions.node, 10) >= MIN_NODE_VERSION) {
  modules.enableCompileCache();
  const { main } = await import('../lib/cli/main.js');
  process.exitCode = await main(process.argv.slice(2));
  // Once no work is pending, exiting explicitly saves the time that Node would spend freeing a large heap.
  process.once('beforeExit', () => process.exit());
} else if (process.env.TENTPOST_RERUN === script) {
  console.error('tentpost: Node 24 could not be started. Install Node 24 or later, and run this again.');
  process.exitCode = 1;
} else {
  console.error(
    `tentpost: Node ${process.versions.node} is too old, so this runs under Node 24 from the "node" package.`,
  );
  const localNode = findLocalNode();
  const [command, ...commandArgs] = localNode
    ? [localNode]
    : ['npm', 'exec', '--yes', '--package=node@24', '--', 'node'];
  rerun(command, [...commandArgs, script, ...process.argv.slice(2)]);
}

/** Returns the binary of the npm package `node`, if a new enough one is installed beside Tentpost or in the site. */
function findLocalNode() {
  for (const base of [script, join(process.cwd(), 'package.json')]) {
    try {
      const require = createRequire(base);
      const { version, bin } = require('node/package.json');
      const binary = join(dirname(require.resolve('node/package.json')), bin.node);
      if (Number.parseInt(version, 10) >= MIN_NODE_VERSION && existsSync(binary)) return binary;
    } catch {
      // The package is not installed there, so the next place is tried.
    }
  }
  return undefined;
}

/** Runs the command in a child process, forwards signals to it and takes over its exit status. */
function rerun(command, args) {
  // On Windows npm is a batch file, which only a shell can start.
  const shell = process.platform === 'win32' && command === 'npm';
  const child = spawn(command, shell ? args.map((arg) => `"${arg}"`) : args, {
    shell,
    stdio: 'inherit',
    env: { ...process.env, TENTPOST_RERUN: script },
  });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill(signal));
  child.on('error', (error) => {
    console.error(`tentpost: ${command} could not be started (${error.message}). Install Node 24 or later.`);
    process.exitCode = 1;
  });
  child.on('exit', (status) => {
    process.exitCode = status ?? 1;
  });
}
