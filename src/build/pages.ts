import type { Site } from '../model/site.ts';
import { createPageExtender } from '../plugins/pages.ts';
import type { PluginRunner } from '../plugins/runner.ts';
import type { PageContext, PageView } from '../theme/views.ts';
import type { Fingerprinter } from './fingerprints.ts';
import { HTML_TYPE, type OutputFile } from './output.ts';
import type { Theme } from './theme/theme.ts';

interface PageInputs {
  site: Site;
  assets: Pick<PageContext, 'stylesheet' | 'script' | 'copyScript'>;
  plugins: PluginRunner;
  /** Digests the data that a page is made from, so that a build can skip a page whose data has not changed. */
  fingerprints: Fingerprinter;
  theme: Theme;
}

type PageOutput = Pick<OutputFile, 'path' | 'fingerprint'> & { type: string; render(): Promise<Buffer> };

/** Returns a function that turns a view (the data of one HTML page) into an output that the theme renders on demand. */
export function createPageOutputFactory({
  site,
  assets,
  plugins,
  fingerprints,
  theme,
}: PageInputs): (view: PageView) => PageOutput {
  const collectAdditions = createPageExtender(plugins, site);
  // This digest covers what every page shows around its content.
  const layoutDigest = fingerprints.digest([assets, theme.digest, site.structure?.menu]);

  return (view) => {
    // Plugins are asked for the HTML and data that they add to a page in every build, because their inputs are unknown.
    // The result is shared between the fingerprint and the rendering.
    let additions: ReturnType<typeof collectAdditions> | undefined;
    const getAdditions = (): ReturnType<typeof collectAdditions> => {
      additions ??= collectAdditions(view);
      return additions;
    };
    const fingerprint: PageOutput['fingerprint'] =
      plugins.instances.length > 0
        ? async () => fingerprints.digest([layoutDigest, view, await getAdditions()])
        : () => fingerprints.digest([layoutDigest, view]);
    return {
      path: view.path,
      type: HTML_TYPE,
      // A site's own components may read anything, even the clock, so pages that use them are always rendered.
      fingerprint: theme.hasOverrides ? undefined : fingerprint,
      render: async () => theme.renderPage({ site, view, ...assets, ...(await getAdditions()) }),
    };
  };
}
