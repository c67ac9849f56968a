// Lets the frames and other embeds of a text keep their shape when a narrow screen shrinks them. Browsers do that by
// themselves only for images and videos, and most cannot yet read `width` and `height` from CSS.

/** Matches an embed's start tag and captures its name and attributes. A script or comment is matched to be skipped. */
const EMBED_TAG = /<!--.*?-->|<script\b.*?<\/script>|<(iframe|embed|object|svg|canvas)((?: [^\s=>]+(?:="[^"]*")?)*)>/gs;
/** An embed up to this many pixels wide fits every screen. */
const MAX_FITTING_WIDTH = 280;

/**
 * Gives each wide embed whose `width` and `height` are in pixels the CSS property `--embed-ratio`, which the stylesheet
 * applies. The HTML must be as the Markdown renderer writes it, with every attribute value in double quotes.
 */
export function addEmbedRatios(html: string): string {
  return html.replace(EMBED_TAG, (tag, name: string | undefined, attributes = '') => {
    const [width = 0, height] = ['width', 'height'].map((key) => readPixels(attributes, key));
    if (width <= MAX_FITTING_WIDTH || !height) return tag;
    const style = ` style="--embed-ratio:${width}/${height}`;
    return attributes.includes(' style="') ? tag.replace(' style="', `${style};`) : `<${name}${attributes}${style}">`;
  });
}

function readPixels(attributes: string, key: string): number {
  return Number(new RegExp(` ${key}="(\\d+(?:\\.\\d+)?)(?:px)?"`).exec(attributes)?.[1] ?? 0);
}
