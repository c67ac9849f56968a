import { BaseSequencer } from 'vitest/node';

/** The test files that take longest. */
const SLOWEST = [
  'companion/apps/write-routes',
  'cli/commands',
  'companion/apps/concurrency',
  'feeds/polling',
  'publish/push',
  'cli/astro',
];

/**
 * Starts the slowest files first, so that none runs alone at the end. In a fresh checkout Vitest knows no durations and
 * sorts by size, and these files are small.
 */
export class SlowestFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId }) => SLOWEST.some((name) => moduleId.endsWith(`/test/${name}.test.js`));
    // Each project's files stay together, since a process is reused only within one project.
    const projects = Map.groupBy(await super.sort(files), ({ project }) => project.name);
    return [...projects.values()].flatMap((projectFiles) => projectFiles.toSorted((a, b) => isSlow(b) - isSlow(a)));
  }
}
