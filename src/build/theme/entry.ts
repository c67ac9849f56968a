import { createApp } from 'astro/app/entrypoint';
import type { PageContext } from '../../theme/views.ts';

// Astro bundles this file with the theme. It cannot be run as it stands.

const app = createApp({ streaming: false });

export async function renderPage(context: PageContext): Promise<string> {
  const response = await app.render(new Request('http://theme/'), { locals: { tentpost: context } });
  if (!response.ok) throw new Error(`The theme failed on ${context.view.path}.`);
  return response.text();
}
