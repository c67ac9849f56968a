import { fileURLToPath } from 'node:url';
import { check } from '@astrojs/check';

// Type-checks the theme's Astro components, which tsc does not read.
const failed = await check({ root: fileURLToPath(new URL('../src/theme/', import.meta.url)), watch: false });
if (failed) process.exitCode = 1;
