import { HttpError } from "../error/http-error.js";
import { wrongType } from "../internal/arguments.js";

export function unrepresentable(what: string, remedy: string): HttpError {
  return new HttpError(`Fetch cannot hold ${what}. ${remedy}`, { code: "unrepresentable" });
}

/** Asks for a member, not the class, since polyfills and other realms have classes of their own. */
export function checkFetchObject(subject: "Request" | "Response", input: object): void {
  if (typeof input !== "object" || input === null || !("bodyUsed" in input))
    throw wrongType(`The ${subject.toLowerCase()}`, `Fetch's ${subject}`, input);
}
