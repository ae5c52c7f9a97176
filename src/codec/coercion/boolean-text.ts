const BOOLEANS: ReadonlyMap<string, boolean> = /* @__PURE__ */ new Map([
  ["true", true],
  ["1", true],
  ["yes", true],
  ["on", true],
  ["false", false],
  ["0", false],
  ["no", false],
  ["off", false],
]);

/** The boolean that a word spells in any case, or `undefined`. */
export function readBoolean(word: string): boolean | undefined {
  return BOOLEANS.get(word.toLowerCase());
}
