import { createApp } from 'astro/app/entrypoint';
import type { PageContext } from '../../theme/views.ts';

// Astro bundles this file with the theme. It cannot be run as it stands.

const app = createApp({ streaming: false });

// Astro would answer with an error page, and keep the cause to itself.
app.renderError = (_request, { error, status }) => Promise.reject(error ?? new Error(`It answered with ${status}.`));

// Astro would ask Node for the route's module again for every page.
for (const [route, load] of app.manifest.pageMap ?? []) {
  let loading: ReturnType<typeof load> | undefined;
  app.manifest.pageMap?.set(route, () => {
    loading ??= load();
    return loading;
  });
}

const request = new Request('http://theme/');

export async function renderPage(context: PageContext): Promise<Buffer> {
  const response = await app.render(request, { locals: { tentpost: context } });
  if (!response.ok) throw new Error(`It answered with ${response.status}.`);
  return Buffer.from(await response.arrayBuffer());
}
