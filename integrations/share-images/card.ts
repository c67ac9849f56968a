import type { OwnFont } from './lettering.ts';

export const WIDTH = 1200;
export const HEIGHT = 630;
const MARGIN = 80;

/** The texts on a card, the image that link previews show for a post. */
export interface Card {
  /** The site's title. */
  site: string;
  headline: string;
  /** A smaller text below the headline: the summary or content warning. It may be empty. */
  note: string;
  date: string;
}

export interface Look {
  /** The colours of the background (`paper`), of the text (`ink`), and of the site's title and ridges (`accent`). */
  colors: { paper: string; ink: string; accent: string };
  font?: OwnFont;
}

/** The decoration along the card's bottom edge, as SVG paths from back to front. */
const RIDGES = [
  { opacity: 0.14, outline: 'M380 630 640 540l70 22 150-84 90 48 120-86 130 70v120z' },
  { opacity: 0.3, outline: 'M520 630 790 556l80 24 130-62 110 50 90-30v92z' },
  { opacity: 1, outline: 'M0 614h640l250-14 170-22 140 16v36H0z' },
];

/** Draws a card as a PNG. sharp and the fonts are loaded on demand, because most builds draw no new card. */
export async function drawCard(card: Card, { colors, font }: Look): Promise<Buffer> {
  const [{ default: sharp }, { lettering }] = await Promise.all([import('sharp'), import('./lettering.ts')]);
  const { paper, ink, accent } = colors;
  const column = { x: MARGIN, width: WIDTH - 2 * MARGIN, font };
  const headlineHeight = card.note ? 210 : 300;
  const sizes = [88, 76, 64, 54, 46];
  const headline = await lettering(card.headline, { ...column, y: 150, height: headlineHeight, sizes, color: ink });
  const others = await Promise.all([
    lettering(card.site, { ...column, y: 66, height: 52, sizes: [36], color: accent }),
    lettering(card.note, { ...column, y: 172 + headline.height, height: 90, sizes: [31], color: `${ink}c0` }),
    lettering(card.date, { ...column, width: 460, y: 526, height: 44, sizes: [28], color: `${ink}c0` }),
  ]);
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}">
<rect width="100%" height="100%" fill="${paper}"/>
${RIDGES.map(({ opacity, outline }) => `<path d="${outline}" fill="${accent}" opacity="${opacity}"/>`).join('')}
${[headline, ...others].map((text) => text.svg).join('')}
</svg>`;
  return sharp(Buffer.from(svg)).removeAlpha().png().toBuffer();
}
