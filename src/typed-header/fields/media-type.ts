import { trimBlanks } from "../../bytes/ascii.js";
import { findNonFieldByte, splitList } from "../../bytes/grammar.js";
import { HttpError } from "../../error/http-error.js";
import { HeaderValue } from "../../header/header-value.js";
import { checkValidated, VALIDATED } from "../../internal/sealed.js";
import { checkObject, checkToken, unwritable } from "../grammar/checks.js";
import { membersOf } from "../grammar/field-shape.js";
import { commonMediaType, isPlainMediaType, skipEssence, withCodecsQuoted } from "../grammar/media-type-syntax.js";
import { memoize } from "../grammar/memo.js";
import { formatParameters, type HeaderParameters, parseParameters, sameParameter } from "../grammar/parameters.js";
import type { FieldLines, TypedHeader } from "../typed-header.js";

/** Anything that stands for a {@link MediaType}. A string is parsed, so give users' text as `parameters`. */
export type MediaTypeInput =
  | MediaType
  | string
  | { readonly type: string; readonly subtype: string; readonly parameters?: HeaderParameters | undefined };

function textOfParts(parts: Exclude<MediaTypeInput, string>): string {
  const { type, subtype, parameters } = checkObject("A media type that is no string", parts);
  return `${checkToken("A type", type)}/${checkToken("A subtype", subtype)}${formatParameters(parameters)}`;
}

/**
 * A media type with its parameters (RFC 9110 8.3.1). It is immutable.
 *
 * @example
 * MediaType.from("Text/HTML; Charset=UTF-8").essence; // "text/html"
 */
export class MediaType {
  /** What stands before the slash, in lower case. */
  readonly type: string;
  /** What stands after the slash, in lower case. */
  readonly subtype: string;
  /** Names are in lower case, and values as they were written. */
  readonly parameters: HeaderParameters;
  readonly #essence: string;

  private constructor(proof: typeof VALIDATED, essence: string, parameters: HeaderParameters) {
    checkValidated(proof, "MediaType");
    const slash = essence.indexOf("/");
    this.#essence = essence;
    this.type = essence.slice(0, slash);
    this.subtype = essence.slice(slash + 1);
    this.parameters = Object.freeze(parameters);
    Object.freeze(this);
  }

  /** Parses a string, or validates parts. Throws `invalid-header-value`. */
  static from(input: MediaTypeInput): MediaType {
    if (input instanceof MediaType) return input;
    const mediaType = MediaType.tryFrom(typeof input === "string" ? input : textOfParts(input));
    if (mediaType !== undefined) return mediaType;
    throw unwritable("The media type is malformed. Write type/subtype, then ; name=value once for each parameter.");
  }

  /** As {@link MediaType.from}, but gives `undefined` instead of throwing. */
  static tryFrom(input: MediaTypeInput): MediaType | undefined {
    if (typeof input !== "string") {
      try {
        return MediaType.from(input);
      } catch (error) {
        if (error instanceof HttpError) return undefined;
        throw error;
      }
    }
    const text = trimBlanks(input);
    const end = skipEssence(text);
    if (end === 0 || (end < text.length && findNonFieldByte(text) >= 0)) return undefined;
    const parameters = parseParameters(text, end);
    return parameters && new MediaType(VALIDATED, text.slice(0, end).toLowerCase(), parameters);
  }

  /** `type/subtype`, without parameters. */
  get essence(): string {
    return this.#essence;
  }

  /** What follows the last `+` of the subtype: `"json"` for `application/problem+json`. */
  get suffix(): string | undefined {
    const plus = this.subtype.lastIndexOf("+");
    return plus < 0 ? undefined : this.subtype.slice(plus + 1);
  }

  /** The `charset` parameter, in lower case. */
  get charset(): string | undefined {
    return this.parameters.charset?.toLowerCase();
  }

  /** Whether both have the same type, subtype and parameters, in any order. */
  equals(other: MediaTypeInput): boolean {
    const that = MediaType.tryFrom(other);
    const ours = Object.entries(this.parameters);
    return (
      that?.essence === this.essence &&
      ours.length === Object.keys(that.parameters).length &&
      ours.every(([name, value]) => sameParameter(name, value, that.parameters[name]))
    );
  }

  /** The media type as a field carries it. */
  toString(): string {
    return `${this.essence}${formatParameters(this.parameters)}`;
  }

  /** The same as {@link MediaType.toString}. */
  toJSON(): string {
    return this.toString();
  }
}

function parseMembers(members: readonly string[]): MediaType | undefined {
  const parts = commonMediaType(members);
  return parts && MediaType.from(parts);
}

function parseLine(text: string): MediaType | undefined {
  const valid = MediaType.tryFrom(text);
  const charset = valid?.parameters.charset;
  if (valid === undefined) return parseMembers(splitList(withCodecsQuoted(text)));
  return charset === "" || charset?.startsWith("'") ? parseMembers(splitList(text)) : valid;
}

/** A media type as a peer wrote it, with the allowances of {@link ContentType}. */
export const readSentMediaType = /* @__PURE__ */ memoize(parseLine, isPlainMediaType);

function parseContentType(lines: FieldLines): MediaType | undefined {
  if (lines.length > 1) return parseMembers(membersOf(lines));
  const line = lines[0];
  return line.isSensitive ? parseLine(line.toString()) : readSentMediaType(line.toString());
}

/**
 * `Content-Type` (RFC 9110 8.3). Reading allows values that lack their quotes, an empty charset, and repeats that agree.
 * Writing is as strict as {@link MediaType.from}.
 */
export const ContentType: TypedHeader<MediaType, MediaTypeInput> = /* @__PURE__ */ Object.freeze({
  name: "Content-Type",
  expected: "one media type, such as text/plain; charset=utf-8",
  decode: parseContentType,
  encode: (value: MediaTypeInput) => HeaderValue.fromLatin1(MediaType.from(value).toString()),
});
