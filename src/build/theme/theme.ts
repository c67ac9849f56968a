import type { ThemeConfig } from '../../config/theme.ts';
import type { Problems } from '../../model/problem.ts';
import type { UserStyles } from '../../theme/assets.ts';
import { openThemeRenderer, type ThemeRenderer } from './render.ts';
import { bundleUserStyles } from './stylesheets.ts';

/** The theme with one site's customizations: its component overrides and its own styles. */
export interface Theme extends ThemeRenderer {
  styles: UserStyles;
}

/** Loads the theme for a site, compiling its component overrides and bundling its stylesheets if it has any. */
export async function openTheme(
  root: string,
  config: ThemeConfig,
  cacheDir: string,
  problems: Problems,
): Promise<Theme> {
  const renderer = await openThemeRenderer(root, config.components, cacheDir, problems);
  const { sources, ...styles } = await bundleUserStyles(root, config, problems);
  return { ...renderer, styles, sources: [...renderer.sources, ...sources] };
}
