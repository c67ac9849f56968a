import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import { SlowestFirst } from './test/support/sequencer.js';
import { chooseTempDir } from './test/support/temp-dir.js';

// Each process that the tests start would otherwise strip the source's types and compile it anew.
process.env.NODE_COMPILE_CACHE ??= join(import.meta.dirname, 'node_modules/.cache/compiled');
// No test may find the database of whoever runs it.
delete process.env.TENTPOST_DATABASE_URL;

process.env.TMPDIR ??= chooseTempDir();

const hasPostgres = Boolean(process.env.TENTPOST_TEST_POSTGRES);

function project(name, database, include) {
  return {
    test: {
      name,
      include,
      provide: { database },
      // A process runs many test files, so that it loads and optimizes the product once.
      isolate: false,
      setupFiles: ['test/support/setup.js'],
      // Node runs the TypeScript source as it is, so tests load the very modules that the product does.
      experimental: { viteModuleRunner: false, nodeLoader: false },
      testTimeout: 120_000,
      hookTimeout: 300_000,
      expect: { poll: { timeout: 60_000 } },
    },
  };
}

export default defineConfig({
  test: {
    // One more than the cores, since many tests wait for a server or a timer.
    maxWorkers: availableParallelism() + 1,
    experimental: { viteModuleRunner: false },
    sequence: { sequencer: SlowestFirst },
    globalSetup: hasPostgres ? ['test/support/postgres-setup.js'] : [],
    projects: [
      project('all', 'sqlite', ['test/**/*.test.js']),
      ...(hasPostgres ? [project('postgres', 'postgres', ['test/companion/**/*.test.js'])] : []),
    ],
  },
});
