const YAML_FRONT_MATTER = /^---[ \t]*\r?\n[\s\S]*?\n---/;
/** Matches a top-level key of YAML with its value, which runs on over indented lines, list items and blank lines. */
const TOP_LEVEL_ENTRY = /^([\w-]+)[ \t]*:.*(?:\r?\n(?:[ \t].*|- .*|(?=\r?\n)))*/gm;

/**
 * Turns each front-matter key that is given again further down into a comment. Jekyll takes the last value, where
 * Tentpost refuses the file. The lines keep their numbers.
 */
export function commentOutRepeatedKeys(text: string): string {
  return text.replace(YAML_FRONT_MATTER, (head) => {
    const lastOffsets = new Map([...head.matchAll(TOP_LEVEL_ENTRY)].map(({ 1: key, index }) => [key, index]));
    return head.replace(TOP_LEVEL_ENTRY, (entry, key: string, offset: number) =>
      offset === lastOffsets.get(key) ? entry : entry.replace(/^(?=.)/gm, '# '),
    );
  });
}
