import type { ThemeConfig } from '../../config/theme.ts';
import type { Problems } from '../../model/problem.ts';
import type { OwnStyles } from '../../theme/assets.ts';
import { openRenderer, type Renderer } from './render.ts';
import { siteStyles } from './stylesheets.ts';

/** The theme with one site's customizations: its component overrides and its own styles. */
export interface Theme extends Renderer {
  styles: OwnStyles;
}

/** Loads the theme for a site, compiling its component overrides and bundling its stylesheets if it has any. */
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
