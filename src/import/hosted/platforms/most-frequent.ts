/** Returns the value that a list has most often, such as the author of most posts. Of equals, the first wins. */
export function findMostFrequent(values: (string | undefined)[]): string | undefined {
  const groups = [...Map.groupBy(values.filter(Boolean), (value) => value).values()];
  return groups.sort((a, b) => b.length - a.length)[0]?.[0];
}
