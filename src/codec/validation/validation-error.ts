import { HttpError, nameError } from "../../error/http-error.js";
import { wrongType } from "../../internal/arguments.js";
import { formatPath, type PathStep } from "../../internal/value-path.js";

/** One way in which a value fails its schema. */
export interface ValidationIssue {
  /** Where in the value, as in `addresses[1].zip`. It is empty for the value as a whole. */
  readonly path: string;
  /** What is wrong. */
  readonly message: string;
  /**
   * The kind of fault, for a program: Zod's or ArkType's `code`, Valibot's `type`, or else `"invalid"`. Each issue of a
   * {@link ValidationError} has one. `"invalid"`, and the `type` of a Valibot schema such as `"number"`, are not enumerable.
   */
  readonly code?: string;
  /** The part of a message that held the value, such as `"query"` or `"body"`, where several were checked. */
  readonly location?: string;
}

/** What a {@link ValidationIssue} is made from: another one, or a Standard Schema issue with its list of keys. */
export interface ValidationIssueInput {
  readonly path?: string | readonly PathStep[] | undefined;
  readonly message: string;
  /** Defaults to `"invalid"`. */
  readonly code?: string | undefined;
  readonly location?: string | undefined;
}

const ISSUES_IN_MESSAGE = 10;

/** @inline */
type CodedIssue = ValidationIssue & { readonly code: string };

/** Some libraries have a `code` that is no string. */
export function isIssueCode(code: unknown): code is string {
  return typeof code === "string" && code !== "";
}

/**
 * Gives an issue a code that neither its library nor its author called one. That code can be read, but is not
 * enumerable, so the JSON of such an issue stays what programs already compare it with.
 */
export function withDerivedCode<Issue extends object>(issue: Issue, code: string): Issue & { readonly code: string } {
  return Object.defineProperty(Object.assign(issue, { code }), "code", { enumerable: false });
}

function issueFrom(input: ValidationIssueInput): CodedIssue {
  const { path = "", message, code, location } = input;
  const issue = { path: typeof path === "string" ? path : formatPath(path), message };
  const placed = location === undefined ? {} : { location };
  if (isIssueCode(code) && Object.keys(input).includes("code")) return { ...issue, code, ...placed };
  return withDerivedCode({ ...issue, ...placed }, isIssueCode(code) ? code : "invalid");
}

function escapeCharacter(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** The first issues on one line. A library's message can quote a peer's key, which must not forge a line in a log. */
export function summarize(issues: readonly ValidationIssue[], isTruncated = false): string {
  const shown = issues.slice(0, ISSUES_IN_MESSAGE).map(({ location, path, message }) => {
    const place = `${location ?? ""} ${path}`.trim();
    return place === "" ? message : `${place}: ${message}`;
  });
  const more = issues.length - shown.length;
  if (more > 0) shown.push(`and ${isTruncated ? "at least " : ""}${more} more`);
  else if (isTruncated) shown.push("and perhaps more");
  return shown.join("; ").replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, escapeCharacter);
}

/**
 * A value that does not fit its schema. The code is `validation-failed` and the status is 422.
 *
 * @example
 * throw new ValidationError([{ path: ["addresses", 1, "zip"], message: "No such postcode", code: "unknown_zip" }]);
 */
export class ValidationError extends HttpError {
  /** Every issue of a small value, and the first 1,000 of a large one. */
  readonly issues: readonly CodedIssue[];
  /** Whether checking stopped early, so that the value may have more issues than these. */
  readonly isTruncated: boolean;

  /** The messages are kept as they are given, and `problem` sends them. To merge errors, pass all their issues. */
  constructor(issues: readonly ValidationIssueInput[], options: { isTruncated?: boolean | undefined } = {}) {
    if (!Array.isArray(issues)) throw wrongType("The issues of a ValidationError", "an array", issues);
    const all = Array.from(issues, issueFrom);
    super(`The input does not fit its schema. Correct these: ${summarize(all, options.isTruncated)}`, {
      code: "validation-failed",
      status: 422,
    });
    this.issues = all;
    this.isTruncated = options.isTruncated === true;
  }

  static {
    nameError(ValidationError, "ValidationError");
  }
}
