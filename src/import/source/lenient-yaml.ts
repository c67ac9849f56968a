// Repairs front matter that the YAML parsers of other generators accept and Tentpost's refuses. Lines keep their numbers.

const YAML_FRONT_MATTER = /^---[ \t]*\r?\n[\s\S]*?\n---/;
/** Matches a top-level key of YAML with its value, which runs on over indented lines, list items and blank lines. */
const TOP_LEVEL_ENTRY = /^([\w-]+)[ \t]*:.*(?:\r?\n(?:[ \t].*|- .*|(?=\r?\n)))*/gm;
/** Matches a top-level key whose quoted value runs over several lines. */
const MULTILINE_QUOTED =
  /^[\w-]+ *: *(?:'(?:[^'\n]|'')*\n(?:[^']|'')*'|"(?:[^"\\\n]|\\.)*\n(?:[^"\\]|\\[\s\S])*")[ \t]*$/gm;

export function repairFrontMatter(text: string): string {
  return text.replace(YAML_FRONT_MATTER, (head) => {
    // YAML requires the further lines of a quoted value to be indented.
    const indented = head.replace(MULTILINE_QUOTED, (entry) => entry.replace(/\n(?=\S)/g, '\n  '));
    return commentOutRepeatedKeys(indented);
  });
}

/** Turns each key that is given again further down into a comment, since Jekyll takes the last value. */
function commentOutRepeatedKeys(head: string): string {
  const lastOffsets = new Map([...head.matchAll(TOP_LEVEL_ENTRY)].map(({ 1: key, index }) => [key, index]));
  return head.replace(TOP_LEVEL_ENTRY, (entry, key: string, offset: number) =>
    offset === lastOffsets.get(key) ? entry : entry.replace(/^(?=.)/gm, '# '),
  );
}
