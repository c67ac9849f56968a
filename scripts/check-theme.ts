import { fileURLToPath } from 'node:url';
import { check } from '@astrojs/check';

// tsc does not read .astro files.
const failed = await check({ root: fileURLToPath(new URL('../src/theme/', import.meta.url)), watch: false });
if (failed) process.exitCode = 1;
