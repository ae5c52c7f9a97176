/** Tests for built-in types that also hold across realms, as between a test in Jest's sandbox and Node's own modules. */

/** The name that `Object.prototype.toString` gives, such as `Date`. */
export function builtInTypeOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

export function isDate(value: unknown): value is Date {
  return value instanceof Date || (typeof value === "object" && builtInTypeOf(value) === "Date");
}

export function isError(value: unknown): value is Error {
  return value instanceof Error || ["Error", "DOMException"].includes(builtInTypeOf(value));
}

export function isRegExp(value: unknown): value is RegExp {
  return builtInTypeOf(value) === "RegExp";
}

/** What went wrong, in words. Node reports the failure of each address of a host in an error with no message of its own. */
export function messageOf(error: unknown): string {
  if (!isError(error)) return String(error);
  if (error.message !== "") return error.message;
  return "errors" in error && Array.isArray(error.errors) ? error.errors.map(messageOf).join("; ") : error.name;
}
