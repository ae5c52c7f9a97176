/** A place in a nested value, as errors print it: `addresses[1].zip`. */

/** One step into a value. Some libraries wrap the key in an object. */
export type PathStep = PropertyKey | { readonly key: PropertyKey };

const PLAIN_KEY = /^[\p{L}_$][\p{L}\p{M}\p{N}_$-]*$/u;
/** A peer chooses the keys of a record, and a long one would be repeated in each issue below it. */
const LONGEST_KEY = 128;

export function keyOf(step: PathStep): PropertyKey {
  return typeof step === "object" ? step.key : step;
}

export function formatPath(steps: readonly PathStep[]): string {
  let path = "";
  for (const step of steps) {
    const key = keyOf(step);
    const whole = String(key);
    const name = whole.length > LONGEST_KEY ? `${whole.slice(0, LONGEST_KEY)}…` : whole;
    if (typeof key === "number") path += `[${key}]`;
    else if (PLAIN_KEY.test(name)) path += path === "" ? name : `.${name}`;
    else path += `[${JSON.stringify(name)}]`;
  }
  return path;
}
