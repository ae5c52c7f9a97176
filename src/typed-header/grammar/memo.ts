const MAX_ENTRIES = 64;
const MAX_TEXT_LENGTH = 96;

/**
 * Makes a parser remember its results for a few short texts. The results are shared, so they must be immutable, and
 * `mayKeep` must refuse any text that could hold a secret.
 */
export function memoize<T>(parse: (text: string) => T, mayKeep: (text: string) => boolean): (text: string) => T {
  const results = new Map<string, T>();
  return (text) => {
    if (text.length > MAX_TEXT_LENGTH) return parse(text);
    const known = results.get(text);
    if (known !== undefined) return known;
    if (!mayKeep(text)) return parse(text);
    // The text may be a slice of a whole head, which it would keep alive, cookies and all. A copy keeps only itself.
    const copy = text.split("").join("");
    const result = parse(copy);
    if (result === undefined) return result;
    if (results.size === MAX_ENTRIES) results.clear();
    results.set(copy, result);
    return result;
  };
}
