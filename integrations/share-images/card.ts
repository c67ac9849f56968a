import type { FallbackFont } from './typeset.ts';

export const WIDTH = 1200;
export const HEIGHT = 630;
const MARGIN = 80;

// The layout of the texts, in pixels. `y` is a box's top edge, and `sizes` are the font sizes to try, largest first.
const SITE_BOX = { y: 66, height: 52, sizes: [36] };
const HEADLINE_BOX = { y: 150, height: 300, sizes: [88, 76, 64, 54, 46] };
const HEADLINE_HEIGHT_WITH_NOTE = 210;
/** The note is placed this far below the headline's last line. */
const NOTE_GAP = 22;
const NOTE_BOX = { height: 90, sizes: [31] };
const DATE_BOX = { y: 526, width: 460, height: 44, sizes: [28] };
/** Appended to a hex colour, this makes it 75% opaque. */
const MUTED_ALPHA = 'c0';

/** The texts on a card, the image that link previews show for a post. */
export interface CardText {
  /** The site's title. */
  site: string;
  headline: string;
  /** A smaller text below the headline: the summary or content warning. It may be empty. */
  note: string;
  date: string;
}

export interface CardStyle {
  /** The colours of the background (`paper`), of the text (`ink`), and of the site's title and ridges (`accent`). */
  colors: { paper: string; ink: string; accent: string };
  font?: FallbackFont;
}

/** The decoration along the card's bottom edge, as SVG paths from back to front. */
const MOUNTAIN_RIDGES = [
  { opacity: 0.14, outline: 'M380 630 640 540l70 22 150-84 90 48 120-86 130 70v120z' },
  { opacity: 0.3, outline: 'M520 630 790 556l80 24 130-62 110 50 90-30v92z' },
  { opacity: 1, outline: 'M0 614h640l250-14 170-22 140 16v36H0z' },
];

/** Draws a card as a PNG. sharp and the fonts are loaded on demand, because most builds draw no new card. */
export async function drawCard(card: CardText, { colors, font }: CardStyle): Promise<Buffer> {
  const [{ default: sharp }, { typesetText }] = await Promise.all([import('sharp'), import('./typeset.ts')]);
  const { paper, ink, accent } = colors;
  const column = { x: MARGIN, width: WIDTH - 2 * MARGIN, font };
  const mutedInk = `${ink}${MUTED_ALPHA}`;
  const headlineHeight = card.note ? HEADLINE_HEIGHT_WITH_NOTE : HEADLINE_BOX.height;
  const headline = await typesetText(card.headline, { ...column, ...HEADLINE_BOX, height: headlineHeight, color: ink });
  const noteY = HEADLINE_BOX.y + NOTE_GAP + headline.height;
  const others = await Promise.all([
    typesetText(card.site, { ...column, ...SITE_BOX, color: accent }),
    typesetText(card.note, { ...column, ...NOTE_BOX, y: noteY, color: mutedInk }),
    typesetText(card.date, { ...column, ...DATE_BOX, color: mutedInk }),
  ]);
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}">
<rect width="100%" height="100%" fill="${paper}"/>
${MOUNTAIN_RIDGES.map(({ opacity, outline }) => `<path d="${outline}" fill="${accent}" opacity="${opacity}"/>`).join('')}
${[headline, ...others].map((text) => text.svg).join('')}
</svg>`;
  return sharp(Buffer.from(svg)).removeAlpha().png().toBuffer();
}
