import type { Http2ServerRequest } from "node:http2";
import { Body } from "../../body/body.js";
import type { ExchangeState } from "../../handler/exchange-state.js";
import { declaredLength } from "../../handler/outgoing-content.js";
import { HeaderMap } from "../../header/header-map.js";
import type { Request } from "../../message/request.js";
import { fromHttp2Headers, fromHttp2Request, type Http2Headers } from "../http2/from-http2.js";
import { cutShort, incomingBody } from "./request-body.js";

/** The request that `node:http2` has received. It throws for one that is to be refused. */
export function receiveHttp2(incoming: Http2ServerRequest, state: ExchangeState): Request<Body> {
  const { stream } = incoming;
  // A stream closes only once its input has been read to the end.
  if (stream.endAfterHeaders) incoming.resume();
  const head = fromHttp2Request(incoming.headers, incoming.rawHeaders);
  if (stream.endAfterHeaders) return head.with({ body: Body.from() });

  const trailers = new HeaderMap();
  let received: Parameters<typeof fromHttp2Headers> = [{}];
  stream.once("trailers", (fields: Http2Headers, _flags: number, raw?: string[]) => {
    received = [fields, raw];
  });
  const body = incomingBody(incoming, declaredLength(head.headers), state, () => {
    // Node ends the input of a stream that was reset as it ends a whole one.
    if (stream.closed || stream.destroyed) throw cutShort();
    for (const [name, value] of fromHttp2Headers(...received)) trailers.append(name, value);
  });
  return head.with({ body, trailers });
}
