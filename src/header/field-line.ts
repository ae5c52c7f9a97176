import { matchesIgnoringCase } from "../bytes/ascii.js";
import { textOf } from "../bytes/byte-string.js";
import { HeaderName, type HeaderNameInput } from "./header-name.js";
import { checkedValue, HeaderValue, type HeaderValueInput, invalidValue, valueBytesOf } from "./header-value.js";

/** One line of a HeaderMap. It never changes, so copies of a map share it. */
export interface FieldLine {
  /** The name in lower case. */
  readonly key: string;
  readonly name: HeaderName;
  readonly spelling: string;
  readonly value: HeaderValue;
}

/** The secret names by their length, which rules out nearly every other name without a look at it. */
const SECRET_NAMES: readonly string[] = /* @__PURE__ */ Array.from(
  { length: 20 },
  (_, length) =>
    ["cookie", "set-cookie", "authorization", "proxy-authorization"].find((name) => name.length === length) ?? "",
);

/** Whether values stored under this valid name, in any case, are marked sensitive. */
export function holdsSecrets(name: string): boolean {
  return (
    name.length < SECRET_NAMES.length && matchesIgnoringCase(SECRET_NAMES[name.length] ?? "", name, 0, name.length)
  );
}

/** Validates a line. A name that is given as text keeps its spelling. */
export function fieldLine(nameInput: HeaderNameInput, valueInput: HeaderValueInput): FieldLine {
  const name = HeaderName.from(nameInput);
  const key = name.toString();
  return { key, name, spelling: textOf(nameInput) ?? key, value: storedValue(valueInput, holdsSecrets(key)) };
}

/** Validates a value, and marks it sensitive where it is a secret. */
export function storedValue(input: HeaderValueInput, isSecret: boolean): HeaderValue {
  if (typeof input !== "string") return isSecret ? HeaderValue.from(input).withSensitive() : HeaderValue.from(input);
  const bytes = valueBytesOf(input);
  if (bytes === undefined) throw invalidValue(input);
  return checkedValue(bytes, isSecret);
}

/** A line as it is sent. */
export function writeLine(spelling: string, value: string): string {
  return `${spelling}: ${value}\r\n`;
}
