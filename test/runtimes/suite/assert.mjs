// Assertions that need nothing from the runtime.

const show = (value) => JSON.stringify(value, (_, part) => (typeof part === "bigint" ? `${part}n` : part));

export function same(actual, expected) {
  if (show(actual) !== show(expected)) throw new Error(`Expected ${show(expected)}, but got ${show(actual)}`);
}

/** Fails unless the call throws or rejects with this code and status. */
export async function refused(call, code, status) {
  const error = await Promise.resolve()
    .then(call)
    .then(
      () => new Error("nothing was thrown"),
      (thrown) => thrown,
    );
  if (error.code !== code || error.status !== status) throw new Error(`Expected ${code} (${status}), but ${error}`);
}

export const bytes = (text) => Uint8Array.from(text, (char) => char.charCodeAt(0));
export const latin1 = (array) => Array.from(array, (byte) => String.fromCharCode(byte)).join("");
export const EVERY_BYTE = latin1(Array.from({ length: 256 }, (_, byte) => byte));

/** Runs each named check. One may return a note on what it found. */
export async function runChecks(checks, context) {
  const results = [];
  for (const [name, check] of Object.entries(checks)) {
    try {
      results.push({ name, note: await check(context) });
    } catch (error) {
      results.push({ name, failure: `${error}\n${error?.stack ?? ""}`.slice(0, 2000) });
    }
  }
  return results;
}
