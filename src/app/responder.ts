import { type BodySource, type Encoded, encodeBody, json } from "../body/index.js";
import { release, streamsIn } from "../body/release.js";
import { negotiate } from "../codec/encode-body.js";
import { takesNoContent } from "../handler/response-plan.js";
import { HeaderMap, Response, StatusCode } from "../index.js";
import { fetchClassOf, invalidOutput, wrongType } from "../internal/arguments.js";
import { hasTypeName } from "../internal/comparable.js";
import { andThen, type Eventual } from "../internal/eventual.js";
import { withFields } from "./added-fields.js";
import { invalidRoute } from "./arguments.js";
import { onFailure } from "./exchange-end.js";
import { type Codecs, listCodecs } from "./inputs.js";
import type { RequestScope } from "./request-scope.js";

/** Makes the response from what a handler returned. */
export type Responder = (value: unknown, scope: RequestScope) => Eventual<Response<BodySource>>;

/**
 * Throws the 406 before a handler can change anything. A safe request may wait for its handler, which might answer with
 * a `Response` of another type.
 */
export function checkAcceptable(codecs: Codecs | undefined, { request }: RequestScope): void {
  if (Array.isArray(codecs) && codecs.length > 1 && !request.method.isSafe)
    negotiate(request.headers, codecs, undefined);
}

export function compileResponder(codecs: Codecs | undefined, given: number | undefined): Responder {
  const list = listCodecs("response", codecs ?? json());
  const only = list.length === 1 ? list[0] : undefined;
  const status = StatusCode.from(given ?? 200);
  const isEmpty = takesNoContent(given);
  if (isEmpty && codecs !== undefined) throw invalidRoute(`A ${given} has no content. Remove response, or status.`);

  // Responses share these fields until someone changes them.
  let labelled: { readonly contentType: string; readonly headers: HeaderMap } | undefined;
  const wrap = ({ contentType, content }: Encoded): Response<BodySource> => {
    if (labelled?.contentType !== contentType)
      labelled = { contentType, headers: new HeaderMap({ "Content-Type": contentType }) };
    return new Response({ status, headers: labelled.headers, body: content });
  };

  const encode: Responder = (value, { request, responseHeaders: headers }) => {
    if (value === undefined && codecs === undefined) return new Response({ status: given ?? 204, headers });
    if (isEmpty) throw invalidOutput(`A ${given} has no content, but the handler gave some. Return nothing.`);
    if (hasTypeName(value, "Response")) throw wrongType("A response", "this hopwire's own", value);
    if (fetchClassOf(value) === "Response")
      throw invalidOutput("The handler gave Fetch's Response. Import Response from hopwire.");
    // The route's types matched the value to its codecs, which check it again as they run.
    const body = value as never;
    if (only !== undefined && headers === undefined) return andThen(only.encode(body), wrap);
    return encodeBody(new Response<never>({ status, headers, body }), list, only ? undefined : { request });
  };

  return (value, scope) => {
    const headers = scope.responseHeaders;
    if (value instanceof Response) return headers === undefined ? value : withFields(value, headers);
    return onFailure(
      () => encode(value, scope),
      (error) => {
        for (const stream of streamsIn(value)) release(stream, error);
      },
    );
  };
}
