import { defineConfig } from 'vitest/config';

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
