/** A Vitest reporter that ends the run with the suites and tests that were skipped, by file. */
export default class SkippedReporter {
  onTestRunEnd(modules) {
    const lines = modules.flatMap((module) =>
      findSkipped(module).map(({ fullName }) => `  ${module.relativeModuleId} > ${fullName}`),
    );
    if (lines.length > 0) console.log(['Left out:', ...new Set(lines.sort())].join('\n'));
  }
}

/** Lists the skipped suites and tests below a module or suite. The tests of a skipped suite are not listed singly. */
function findSkipped({ children = [] }) {
  return [...children].flatMap((child) => (child.options.mode === 'skip' ? [child] : findSkipped(child)));
}
