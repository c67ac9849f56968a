import { createApp } from 'astro/app/entrypoint';
import type { PageContext } from '../../theme/views.ts';

// The entry point of the compiled theme, which exports `renderPage`. Astro bundles this file with the theme's
// components. It cannot be run unbundled.

const app = createApp({ streaming: false });

// By default Astro responds with an error page and hides the cause, so this rethrows the error instead.
app.renderError = (_request, { error, status }) => Promise.reject(error ?? new Error(`It answered with ${status}.`));

// By default Astro imports the route's module again for every page, so this memoizes the import.
for (const [route, load] of app.manifest.pageMap ?? []) {
  let loading: ReturnType<typeof load> | undefined;
  app.manifest.pageMap?.set(route, () => {
    loading ??= load();
    return loading;
  });
}

/** A dummy request. The theme has a single route, which reads everything that it shows from `Astro.locals`. */
const request = new Request('http://theme/');

export async function renderPage(context: PageContext): Promise<Buffer> {
  const response = await app.render(request, { locals: { tentpost: context } });
  if (!response.ok) throw new Error(`It answered with ${response.status}.`);
  return Buffer.from(await response.arrayBuffer());
}
