import { escapeHtml } from '../model/escape.ts';
import { describeProblem, type Problems } from '../model/problem.ts';

/** Renders the list of errors that the preview shows in place of every page, until the errors are fixed. */
export function problemsPage(problems: Problems): string {
  const errors = problems.list().filter(({ severity }) => severity === 'error');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>The site does not build</title>
<link rel="icon" href="data:,">
<style>
  html { color-scheme: light dark; font: 1rem/1.5 system-ui; max-width: 50rem; margin: 3rem auto; padding: 0 1rem }
  pre { white-space: pre-wrap; border-left: 4px solid #d33; padding: 0.5rem 1rem }
</style>
<body>
<h1>The site does not build</h1>
${errors.map((error) => `<pre>${escapeHtml(describeProblem(error))}</pre>`).join('\n')}
<p>This page reloads when you save.</p>
</body>
</html>
`;
}
