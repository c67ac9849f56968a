import { afterAll, vi } from 'vitest';
import { removeTempFolders } from './folders.js';

// Vitest runs this module anew for each test file. The other modules are loaded once for all the files of a process.

afterAll(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
  vi.unstubAllGlobals();
  removeTempFolders();
});
