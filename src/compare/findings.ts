// Defines what a comparison with an old site finds, and formats it as a report.

/** The kinds of loss in the order of the report, each with its heading and its name in the closing count. */
const KINDS = {
  address: { heading: 'Addresses that are neither served nor redirected', label: 'addresses' },
  feed: { heading: 'Feeds that are gone', label: 'feeds' },
  feedId: { heading: 'Feed ids that would show a post twice', label: 'feed ids' },
  feedEntry: { heading: 'Posts that left a feed', label: 'feed entries' },
  noindex: { heading: 'Pages that became noindex', label: 'noindex' },
  words: { heading: 'Posts and pages whose words differ', label: 'words' },
  typography: { heading: 'Posts and pages whose typography differs', label: 'typography' },
  pictures: { heading: 'Posts and pages that lost a picture or a player', label: 'pictures' },
};

/** The number of lines shown for one loss. A passage takes two. */
const MAX_DETAIL_LINES = 6;

/** Something that readers had on the old site and lack on the new one. */
export interface Loss {
  kind: keyof typeof KINDS;
  /** The site path on the old site. */
  path: string;
  /** Lines that explain the loss, such as the passages that differ. */
  details: string[];
}

/** The kinds of old file that no reader misses. */
export type HarmlessKind = 'theme and host files' | 'generated pictures' | 'pagination pages' | 'broken redirects';

export interface Comparison {
  losses: Loss[];
  /** How many old files of each harmless kind the new site lacks. */
  harmless: Map<HarmlessKind, number>;
  compared: { addresses: number; feeds: number; texts: number };
}

/** Formats the losses grouped by kind, followed by a short count. */
export function formatComparison({ losses, harmless, compared }: Comparison): string {
  const groups = Object.entries(KINDS)
    .map(([kind, names]) => ({ ...names, members: losses.filter((loss) => loss.kind === kind) }))
    .filter(({ members }) => members.length > 0);
  const sections = groups.map(({ heading, members }) =>
    [`${heading} (${members.length}):`, ...members.flatMap(formatLoss), ''].join('\n'),
  );
  const harmlessCounts = [...harmless].map(([kind, count]) => `${kind} ${count}`).join(', ');
  const lossCounts = groups.map(({ label, members }) => `${label} ${members.length}`).join(', ');
  const lines = [
    ...sections,
    `Compared: addresses ${compared.addresses}, feeds ${compared.feeds}, texts ${compared.texts}.`,
    harmlessCounts && `Gone, but no loss to a reader: ${harmlessCounts}.`,
    lossCounts ? `Lost: ${lossCounts}.` : 'Nothing was lost.',
  ];
  // The old site's text could hold control characters, which a terminal would obey.
  return lines
    .filter(Boolean)
    .join('\n')
    .replace(/[^\P{Cc}\n]/gu, '\ufffd');
}

function formatLoss({ path, details }: Loss): string[] {
  const lines = details.slice(0, MAX_DETAIL_LINES);
  if (details.length > MAX_DETAIL_LINES) lines.push('…');
  return [`  ${path}`, ...lines.map((line) => `    ${line}`)];
}
