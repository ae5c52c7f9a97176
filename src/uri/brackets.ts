/** Nested data in flat names, such as `filter[tags][0]`, as PHP, Rails, jQuery and the `qs` package write it. */
import { isPlainObject } from "../internal/plain-object.js";

/** The most brackets in one name. */
export const MOST_BRACKETS = 16;

/** The steps from `start` to the end, each in brackets or after a dot, or `undefined` where the rest is something else. */
export function readBrackets(name: string, start: number): string[] | undefined {
  const steps: string[] = [];
  const step = /\[([^[\]]*)\]|\.([^[\].]+)/y;
  step.lastIndex = start;
  // One past the limit is enough to refuse the name.
  while (step.lastIndex < name.length && steps.length <= MOST_BRACKETS) {
    const found = step.exec(name);
    if (found === null) return undefined;
    steps.push(found[1] ?? found[2] ?? "");
  }
  return steps;
}

const isNested = (value: unknown): boolean => Array.isArray(value) || isPlainObject(value);

/** A pair for each plain value in a field. `refuse` makes the error for what cannot be written, from its reason. */
export function bracketPairs(name: string, value: unknown, refuse: (reason: string) => Error): [string, unknown][] {
  const pairs: [string, unknown][] = [];
  const add = (key: string, member: unknown, depth: number): void => {
    if (depth > MOST_BRACKETS) throw refuse(`is nested more than ${MOST_BRACKETS} deep`);
    if (Array.isArray(member)) {
      for (const [at, item] of member.entries()) {
        if (Array.isArray(item) && item.length === 0) throw refuse("has an empty list in a list");
        if (item === undefined) throw refuse("has undefined in a list");
        add(`${key}[${at}]`, item, depth + 1);
      }
    } else if (isPlainObject(member)) {
      const before = pairs.length;
      for (const [step, inner] of Object.entries(member)) {
        if (step === "" || /[[\]]/.test(step)) throw refuse("has a key that is empty or has a bracket");
        add(`${key}[${step}]`, inner, depth + 1);
      }
      // Brackets cannot spell an empty object, so it goes as JSON.
      if (pairs.length === before) pairs.push([key, "{}"]);
    } else if (member !== undefined) pairs.push([key, member]);
  };
  // Every reader understands a repeated name, so a flat list needs no brackets.
  if (Array.isArray(value) && !value.some(isNested)) return Array.from(value, (item) => [name, item]);
  add(name, value, 0);
  return pairs;
}
