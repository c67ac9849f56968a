#!/usr/bin/env node
// Plain JavaScript that Node 20 can run, since its job there is to find a newer Node.
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import modules, { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const script = fileURLToPath(import.meta.url);

if (Number.parseInt(process.versions.node, 10) >= 24) {
  modules.enableCompileCache();
  const { main } = await import('../lib/cli/main.js');
  process.exitCode = await main(process.argv.slice(2));
  // With nothing left to do, this spares taking a large heap apart.
  process.once('beforeExit', () => process.exit());
} else if (process.env.TENTPOST_RERUN === script) {
  console.error('tentpost: Node 24 could not be started. Install Node 24 or later, and run this again.');
  process.exitCode = 1;
} else {
  console.error(
    `tentpost: Node ${process.versions.node} is too old, so this runs under Node 24 from the "node" package.`,
  );
  const local = localNode();
  const [command, ...first] = local ? [local] : ['npm', 'exec', '--yes', '--package=node@24', '--', 'node'];
  rerun(command, [...first, script, ...process.argv.slice(2)]);
}

function localNode() {
  for (const from of [script, join(process.cwd(), 'package.json')]) {
    try {
      const require = createRequire(from);
      const { version, bin } = require('node/package.json');
      const binary = join(dirname(require.resolve('node/package.json')), bin.node);
      if (Number.parseInt(version, 10) >= 24 && existsSync(binary)) return binary;
    } catch {
      // No such package here.
    }
  }
  return undefined;
}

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
