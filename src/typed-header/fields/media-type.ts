import { trimBlanks } from "../../bytes/ascii.js";
import { findNonFieldByte, skipToken } from "../../bytes/grammar.js";
import { HttpError } from "../../error/http-error.js";
import { checkValidated, VALIDATED } from "../../internal/sealed.js";
import { checkObject, checkToken, unwritable } from "../grammar/checks.js";
import { singletonField } from "../grammar/field-shape.js";
import { formatParameters, type HeaderParameters, parseParameters } from "../grammar/parameters.js";
import type { TypedHeader } from "../typed-header.js";

/** Anything that stands for a {@link MediaType}. A string is parsed, so give users' text as `parameters`. */
export type MediaTypeInput =
  | MediaType
  | string
  | { readonly type: string; readonly subtype: string; readonly parameters?: HeaderParameters | undefined };

/** Whether two values of a parameter mean the same. Of all parameters, only `charset` is known to ignore case. */
export function sameParameter(name: string, ours: string, theirs: string | undefined): boolean {
  return name === "charset" ? ours.toLowerCase() === theirs?.toLowerCase() : ours === theirs;
}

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

  private constructor(proof: typeof VALIDATED, type: string, subtype: string, parameters: HeaderParameters) {
    checkValidated(proof, "MediaType");
    this.type = type.toLowerCase();
    this.subtype = subtype.toLowerCase();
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
    const slash = skipToken(text);
    const end = skipToken(text, slash + 1);
    if (slash === 0 || text[slash] !== "/" || end === slash + 1 || findNonFieldByte(text) >= 0) return undefined;
    const parameters = parseParameters(text, end);
    return parameters && new MediaType(VALIDATED, text.slice(0, slash), text.slice(slash + 1, end), parameters);
  }

  /** `type/subtype`, without parameters. */
  get essence(): string {
    return `${this.type}/${this.subtype}`;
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

/** `Content-Type` (RFC 9110 8.3). */
export const ContentType: TypedHeader<MediaType, MediaTypeInput> = /* @__PURE__ */ singletonField("Content-Type", {
  expected: "one media type, such as text/plain; charset=utf-8",
  parse: (text: string) => MediaType.tryFrom(text),
  format: (value: MediaTypeInput) => MediaType.from(value).toString(),
});
