/** Checks for mistakes in setting an app up. None has a status. */
import { HttpError } from "../index.js";
import { invalidArgument } from "../internal/arguments.js";

export function invalidRoute(message: string): HttpError {
  return new HttpError(message, { code: "invalid-route" });
}

export function checkInteger(name: string, given: number, least: number, most = Number.MAX_SAFE_INTEGER): number {
  if (Number.isInteger(given) && given >= least && given <= most) return given;
  const range = most === Number.MAX_SAFE_INTEGER ? `${least} up` : `${least} to ${most}`;
  throw invalidArgument(`${name} must be a whole number from ${range}.`);
}

/** The text "false", as from an environment variable, would count as true. */
export function checkFlag(name: string, given: boolean | undefined): void {
  if (given !== undefined && typeof given !== "boolean") throw invalidArgument(`${name} must be true or false.`);
}

export function checkStrings(name: string, given: readonly string[]): readonly string[] {
  if (Array.isArray(given) && given.every((each) => typeof each === "string")) return given;
  throw invalidArgument(`${name} must be an array of strings.`);
}
