import type { Body } from "../body/body.js";
import { isBytes } from "../bytes/byte-string.js";
import { HttpError } from "../error/http-error.js";
import type { HeaderMap } from "../header/header-map.js";
import { toUtf8Bytes } from "../internal/arguments.js";
import { isPending } from "../internal/eventual.js";
import type { Request } from "../message/request.js";
import type { Response } from "../message/response.js";
import { negotiateMediaType } from "../typed-header/evaluate/negotiation.js";
import { ContentType, MediaType } from "../typed-header/fields/media-type.js";
import { tryReadHeader } from "../typed-header/typed-header.js";
import { checkMessage, withBody } from "./any-message.js";
import {
  type AnyCodec,
  type BodyCodec,
  codecFor,
  codecList,
  type Encoded,
  type EncodedContent,
  isRange,
} from "./body-codec.js";
import { RAW_BODY } from "./decode-body.js";

/** Options for {@link encodeBody}. */
export interface EncodeOptions {
  /** The request that is being answered. Its `Accept` chooses among the codecs. */
  request?: { readonly headers: HeaderMap } | undefined;
}

type Member<Codecs> = Codecs extends readonly (infer Codec)[] ? Codec : Codecs;

/** What a codec, or every one of a list of codecs, can encode. */
export type Encodable<Codecs> =
  Member<Codecs> extends infer Codec
    ? [Codec] extends [Record<"encode", (value: infer Value) => unknown>]
      ? Value
      : never
    : never;

/** The body of an encoded message: bytes, unless a codec streams. */
type EncodedBody<Codecs> =
  Member<Codecs> extends BodyCodec<unknown, never>
    ? Uint8Array
    : Member<Codecs> extends BodyCodec<unknown, never, Body>
      ? Body
      : Uint8Array | Body;

/** The charset that a message states is no part of the offer, since the codec may write another. */
function withoutCharset({ type, subtype, parameters: { charset: _charset, ...parameters } }: MediaType): string {
  return MediaType.from({ type, subtype, parameters }).toString();
}

/** The type that `Accept` likes best. One that the message already has leaves no other to choose. */
export function negotiate(
  accepting: HeaderMap,
  codecs: readonly AnyCodec[],
  stated: MediaType | undefined,
): MediaType | undefined {
  const offers = stated
    ? [withoutCharset(stated)]
    : codecs.flatMap(({ mediaTypes }) => mediaTypes).filter((type) => !isRange(type));
  if (offers.length === 0) return undefined;
  const chosen = negotiateMediaType(accepting, offers);
  if (chosen !== undefined) return stated ?? MediaType.from(chosen);
  throw new HttpError(`Accept allows none of the types on offer. Ask for ${[...new Set(offers)].join(" or ")}.`, {
    code: "not-acceptable",
    status: 406,
  });
}

/** The chosen type, with the parameters that the codec needs, and no charset that the content belies. */
function contentTypeOf({ contentType, content }: Encoded, chosen: MediaType | undefined): string {
  if (chosen === undefined) return contentType;
  const parameters = { ...chosen.parameters, ...MediaType.from(contentType).parameters };
  if (!isBytes(content) && parameters.charset !== undefined) parameters.charset = "utf-8";
  return MediaType.from({ type: chosen.type, subtype: chosen.subtype, parameters }).toString();
}

function varyByAccept(headers: HeaderMap): void {
  const names = headers.list("vary").map((name) => name.toString().toLowerCase());
  if (!names.includes("accept") && !names.includes("*")) headers.append("Vary", "Accept");
}

/**
 * Checks the body of a request against a codec's schema and writes it, with `Content-Type` and `Content-Length`. A
 * `Content-Type` that is already there is kept where a codec handles it. It fails with `invalid-output`.
 *
 * @example
 * await encodeBody(new Request({ method: "POST", target: "/users", body: user }), json(User));
 */
export function encodeBody<Codecs extends AnyCodec | readonly AnyCodec[]>(
  message: Request<Encodable<NoInfer<Codecs>>>,
  codecs: Codecs,
): Promise<Request<EncodedBody<Codecs>>>;
/** Writes the body of a response. Given the request, `Accept` chooses the codec, or it fails with status 406. */
export function encodeBody<Codecs extends AnyCodec | readonly AnyCodec[]>(
  message: Response<Encodable<NoInfer<Codecs>>>,
  codecs: Codecs,
  options?: EncodeOptions,
): Promise<Response<EncodedBody<Codecs>>>;
export async function encodeBody(
  message: Request<unknown> | Response<unknown>,
  codecs: AnyCodec | readonly AnyCodec[],
  options?: EncodeOptions,
): Promise<Request<EncodedContent> | Response<EncodedContent>> {
  checkMessage(message);
  const list = codecList(codecs);
  const label = tryReadHeader(message.headers, ContentType);
  const stated = label && codecFor(list, label) && label;
  const accepting = options?.request?.headers;
  const chosen = accepting === undefined ? stated : negotiate(accepting, list, stated);
  const codec = (chosen && codecFor(list, chosen)) ?? list[0];
  // The overloads have matched the body to the codec, which checks it again as it runs.
  const result = codec.encode(message.body as never);
  const encoded = isPending(result) ? await result : result;
  const body = typeof encoded.content === "string" ? toUtf8Bytes(encoded.content) : encoded.content;

  const copy = withBody(message, body);
  const { headers } = copy;
  headers.set("Content-Type", contentTypeOf(encoded, chosen));
  if (body.length === undefined) headers.delete("content-length");
  else headers.set("Content-Length", body.length);
  // These described the bytes that the message once had.
  headers.delete("content-encoding");
  headers.delete("transfer-encoding");
  copy.extensions.delete(RAW_BODY);
  if (accepting !== undefined && stated === undefined) varyByAccept(headers);
  return copy;
}
