import type { ThemeConfig } from '../../config/theme.ts';
import type { Problems } from '../../model/problem.ts';
import type { OwnStyles } from '../../theme/assets.ts';
import { openRenderer, type Renderer } from './render.ts';
import { siteStyles } from './stylesheets.ts';

/** The theme as one site has made it its own. */
export interface Theme extends Renderer {
  styles: OwnStyles;
}

export async function openTheme(
  root: string,
  config: ThemeConfig,
  cacheDir: string,
  problems: Problems,
): Promise<Theme> {
  const renderer = await openRenderer(root, config.components, cacheDir, problems);
  const { sources, ...styles } = await siteStyles(root, config, problems);
  return { ...renderer, styles, sources: [...renderer.sources, ...sources] };
}
