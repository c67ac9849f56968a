import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

// Each test file is a process, and would otherwise strip the source's types and compile it anew.
process.env.NODE_COMPILE_CACHE ??= join(import.meta.dirname, 'node_modules/.cache/compiled');

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    // Node runs the TypeScript source as it is, so tests load the very modules that the product does.
    experimental: { viteModuleRunner: false },
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 300_000,
  },
});
