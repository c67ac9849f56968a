import { createApp } from 'astro/app/entrypoint';
import type { PageContext } from '../../theme/views.ts';

// Astro bundles this file with the theme. It cannot be run as it stands.

const app = createApp({ streaming: false });

// Astro would answer with an error page, and keep the cause to itself.
app.renderError = (_request, { error, status }) => Promise.reject(error ?? new Error(`It answered with ${status}.`));

export async function renderPage(context: PageContext): Promise<string> {
  const response = await app.render(new Request('http://theme/'), { locals: { tentpost: context } });
  if (!response.ok) throw new Error(`It answered with ${response.status}.`);
  return response.text();
}
