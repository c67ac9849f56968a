import type { Site } from '../model/site.ts';
import { additionsOf } from '../plugins/pages.ts';
import type { Plugins } from '../plugins/plugins.ts';
import type { PageContext, View } from '../theme/views.ts';
import type { Fingerprints } from './fingerprints.ts';
import { HTML, type Output } from './output.ts';
import type { Theme } from './theme/theme.ts';

interface Makings {
  site: Site;
  assets: Pick<PageContext, 'stylesheet' | 'script'>;
  plugins: Plugins;
  fingerprints: Fingerprints;
  theme: Theme;
}

type Page = Pick<Output, 'path' | 'fingerprint'> & { type: string; render(): Promise<Buffer> };

/** Returns a function that turns a view (the data of one HTML page) into an output that the theme renders on demand. */
export function pageMaker({ site, assets, plugins, fingerprints, theme }: Makings): (view: View) => Page {
  const additionsTo = additionsOf(plugins, site);
  const navigation = site.pages.map(({ path, title, unlisted }) => [path, title, unlisted]);
  // This digest covers what every page shows around its content.
  const frame = fingerprints.of([assets, theme.digest, navigation]);

  return (view) => {
    // Plugins are asked for their additions to a page in every build, because the inputs of a plugin are unknown. The
    // result is shared between the fingerprint and the rendering.
    let additions: ReturnType<typeof additionsTo> | undefined;
    const added = (): ReturnType<typeof additionsTo> => {
      additions ??= additionsTo(view);
      return additions;
    };
    const fingerprint: Page['fingerprint'] =
      plugins.instances.length > 0
        ? async () => fingerprints.of([frame, view, await added()])
        : () => fingerprints.of([frame, view]);
    return {
      path: view.path,
      type: HTML,
      // A site's own components may read anything, even the clock, so pages that use them are always rendered.
      fingerprint: theme.hasOverrides ? undefined : fingerprint,
      render: async () => theme.renderPage({ site, view, ...assets, ...(await added()) }),
    };
  };
}
