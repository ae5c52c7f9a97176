import type { Http2ServerRequest } from "node:http2";
import type { Readable } from "node:stream";
import { Body } from "../../body/body.js";
import type { ExchangeState } from "../../handler/exchange-state.js";
import { declaredLength } from "../../handler/outgoing-content.js";
import { HeaderMap } from "../../header/header-map.js";
import type { Request } from "../../message/request.js";
import { fromHttp2Headers, fromHttp2Request, type Http2Headers } from "../http2/from-http2.js";
import { type BodyWatcher, cutShort, incomingBody } from "./request-body.js";

/** The request that `node:http2` has received, with its body read from `input`. It throws for one that is to be refused. */
export function receiveHttp2(
  { stream, headers, rawHeaders }: Pick<Http2ServerRequest, "stream" | "rawHeaders"> & { headers: Http2Headers },
  input: Readable | undefined,
  state: ExchangeState,
  watcher?: BodyWatcher & { checkTrailers(raw: readonly string[]): void },
): Request<Body> {
  // A stream closes only once its input has been read to the end.
  if (stream.endAfterHeaders) input?.resume();
  const head = fromHttp2Request(headers, rawHeaders);
  if (stream.endAfterHeaders || input === undefined) return head.with({ body: Body.from() });

  const trailers = new HeaderMap();
  let received: Parameters<typeof fromHttp2Headers> = [{}];
  stream.once("trailers", (fields: Http2Headers, _flags: number, raw?: string[]) => {
    received = [fields, raw];
  });
  const finish = (): void => {
    // Node ends the input of a stream that was reset as it ends a whole one.
    if (stream.closed || stream.destroyed) throw cutShort();
    watcher?.checkTrailers(received[1] ?? []);
    for (const [name, value] of fromHttp2Headers(...received)) trailers.append(name, value);
  };
  return head.with({ body: incomingBody(input, declaredLength(head.headers), state, finish, watcher), trailers });
}
