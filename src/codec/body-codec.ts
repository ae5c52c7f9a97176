import type { Body } from "../body/body.js";
import { invalidArgument, wrongType } from "../internal/arguments.js";
import { hasMembers } from "../internal/plain-object.js";
import { MediaType } from "../typed-header/fields/media-type.js";
import type { JsonSchema, SchemaSide } from "./standard-schema.js";
import type { ValidateOptions } from "./validation/validation.js";

/** What a codec is told about the body that it decodes. */
export interface DecodeContext extends ValidateOptions {
  /** The message's `Content-Type`, or `undefined` where it has none that the codec reads. */
  readonly mediaType?: MediaType | undefined;
}

/** What a codec writes. A string or a stream stands for UTF-8 text. */
export type EncodedContent = string | Uint8Array | Body;

/** A value in its wire form. */
export interface Encoded<Content extends EncodedContent = EncodedContent> {
  /** The value for `Content-Type`. */
  readonly contentType: string;
  readonly content: Content;
}

/**
 * How a body of some media types becomes a `T`, and how a `Value` becomes a body. Choosing the codec, size limits and
 * content codings are the work of `decodeBody` and `encodeBody`.
 *
 * @example
 * const lines: BodyCodec<string[]> = {
 *   mediaTypes: ["text/plain"],
 *   decode: async (bytes, context) => (await text().decode(bytes, context)).split("\n"),
 *   encode: (list) => ({ contentType: "text/plain; charset=utf-8", content: list.join("\n") }),
 * };
 */
export interface BodyCodec<T, Value = T, Content extends EncodedContent = string | Uint8Array> {
  /** The types that it reads and writes, in lower case and without parameters, the preferred one first. */
  readonly mediaTypes: readonly string[];
  /** Whether it also handles a type that is not in the list, such as one that ends in `+json`. */
  readonly accepts?: ((mediaType: MediaType) => boolean) | undefined;
  /** Decodes a whole body, which may be empty. Throws an `HttpError` with a status for bad input. */
  readonly decode: (bytes: Uint8Array, context?: DecodeContext) => T | Promise<T>;
  /** Where present, `decodeBody` calls this instead of `decode`, and collects nothing. */
  readonly decodeStream?: ((body: Body, context?: DecodeContext) => T | Promise<T>) | undefined;
  /** Checks a value and writes it. Throws `invalid-output`. */
  readonly encode: (value: Value) => Encoded<Content> | Promise<Encoded<Content>>;
  /** The JSON Schema (2020-12) of what it decodes or encodes, where its schema publishes one. */
  readonly jsonSchema?: ((side?: SchemaSide) => JsonSchema | undefined) | undefined;
}

/** A codec that decodes to a `T`, whatever it encodes. */
export type AnyCodec<T = unknown> = BodyCodec<T, never, EncodedContent>;

/** Options of the codecs that can serve other media types than their usual one. */
export interface MediaTypeOptions {
  /** The only types to read and write, the preferred one first. A range such as `image/*` is read alone. */
  mediaTypes?: readonly string[] | undefined;
}

export function isRange(mediaType: string): boolean {
  return mediaType.endsWith("/*");
}

/** The members of a codec that say which types it handles, and the type that it writes. */
export function mediaTypesOf(
  options: MediaTypeOptions | undefined,
  usual: string,
  acceptsUsually: (mediaType: MediaType) => boolean,
): { mediaTypes: readonly string[]; accepts: (mediaType: MediaType) => boolean; written: string } {
  const given = options?.mediaTypes;
  if (given === undefined) return { mediaTypes: Object.freeze([usual]), accepts: acceptsUsually, written: usual };
  if (!Array.isArray(given) || given.length === 0) throw invalidArgument("mediaTypes must be an array of one or more.");
  const mediaTypes = Object.freeze(given.map((mediaType: string) => MediaType.from(mediaType).essence));
  return {
    mediaTypes,
    accepts: ({ type }) => mediaTypes.includes(`${type}/*`) || mediaTypes.includes("*/*"),
    written: mediaTypes.find((mediaType) => !isRange(mediaType)) ?? usual,
  };
}

function isCodec(codec: unknown): codec is AnyCodec {
  return hasMembers(codec) && typeof codec.decode === "function" && Array.isArray(codec.mediaTypes);
}

/** One codec or several as a list. */
export function codecList(codecs: AnyCodec | readonly AnyCodec[]): readonly [AnyCodec, ...AnyCodec[]] {
  if (isCodec(codecs)) return [codecs];
  const [first, ...rest] = Array.isArray(codecs) ? codecs : [];
  if (isCodec(first) && rest.every(isCodec)) return [first, ...rest];
  throw wrongType("A codec", "made by a call such as json(schema), or a list of one or more such", codecs);
}

/** The first codec that lists a type, or else the first that accepts it. */
export function codecFor(
  codecs: readonly AnyCodec[],
  mediaType: MediaType,
  essence = mediaType.essence,
): AnyCodec | undefined {
  for (const codec of codecs) if (codec.mediaTypes.includes(essence)) return codec;
  return codecs.find((codec) => codec.accepts?.(mediaType));
}
