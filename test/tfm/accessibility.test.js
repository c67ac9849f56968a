import axe from 'axe-core';
import { expect, test } from 'vitest';
import { compileMarkup } from '../../src/tfm/compile.ts';
import { fillSlots } from '../../src/tfm/slots/fill.ts';
import { launchBrowser } from '../support/browser.js';
import { describeWithBrowser } from '../support/switches.js';

const WIDE = 'wide'.repeat(200);
const SOURCE = `# Heading

A note[^1], #tag and @ana@social.example.

- [x] done
  - [ ] nested

1. [ ] loose

2. [x] list

| | ${WIDE} |
|-|-|
| a | b |

\`\`\`js
${WIDE}
\`\`\`

[^1]: The note.`;

describeWithBrowser('rendered Markdown', () => {
  test('has no axe violations', async () => {
    const body = fillSlots(compileMarkup(SOURCE).parts, (slot) => slot.html ?? slot.url ?? '/tag/');
    const style = 'table, pre { display: block; overflow-x: auto } .anchor::after { content: "#" }';
    const browser = await launchBrowser();
    try {
      const page = await browser.newPage();
      await page.setContent(
        `<!doctype html><html lang="en"><title>T</title><style>${style}</style><main>${body}</main>`,
      );
      await page.evaluate(axe.source);
      const { violations, passes } = await page.evaluate('axe.run()');
      expect(violations.map(({ id, nodes }) => [id, nodes[0].html])).toEqual([]);
      expect(passes.map(({ id }) => id)).toEqual(expect.arrayContaining(['label', 'scrollable-region-focusable']));
    } finally {
      await browser.close();
    }
  });
});
