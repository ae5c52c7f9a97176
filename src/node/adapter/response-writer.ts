import { Body, type BodySource, isWhole, takeContent, type WholeContent } from "../../body/body.js";
import type { ChunkSource } from "../../body/chunk-source.js";
import { HttpError } from "../../error/http-error.js";
import type { ExchangeState } from "../../handler/exchange-state.js";
import { confirmingEnd, declaredLength, sizedBody } from "../../handler/sized-body.js";
import { HeaderMap } from "../../header/header-map.js";
import { invalidArgument, invalidState } from "../../internal/arguments.js";
import { Response } from "../../message/response.js";
import type { Carrier } from "./carrier.js";

const NO_CONTENT_STATUSES = [204, 205, 304];

export function writeInterim(carrier: Carrier, state: ExchangeState, response: Response): void {
  if (!(response instanceof Response) || !response.status.isInformational || response.status.code === 101)
    throw invalidArgument("An interim response must be a Response with a 1xx status other than 101.");
  if (state.isOver) return;
  if (carrier.isHeadSent) throw invalidState("The final response has begun. Send interim responses before it.");
  carrier.sendInterim(response);
}

/** Writes a streamed body as fast as the client reads, and gives the chunk that completes its length, unwritten. */
async function pump(
  { sink }: Carrier,
  state: ExchangeState,
  source: ChunkSource,
  length: number | undefined,
): Promise<WholeContent> {
  let resume: (() => void) | undefined;
  const wake = (): void => resume?.();
  sink.on("drain", wake);
  state.onAbort((reason) => {
    source.cancel(reason);
    wake();
  });
  const chunks = confirmingEnd(source, length);
  let sent = 0;
  for (let chunk = await chunks.read(); chunk !== undefined && !state.isOver; chunk = await chunks.read()) {
    sent += chunk.length;
    if (sent === length) return chunk;
    if (sink.write(chunk) || state.isOver) continue;
    await new Promise<void>((resolve) => {
      resume = resolve;
    });
  }
  return "";
}

/** The length to announce for a response that ends with its head. */
function lengthWithoutContent({ status, headers }: Response<unknown>, body: Body): number | undefined {
  if (!NO_CONTENT_STATUSES.includes(status.code)) return body.length || undefined;
  if (body.length === 0 && (status.code === 304 || !declaredLength(headers)))
    return status.code === 205 ? 0 : undefined;
  throw new HttpError(`A ${status.code} response has no content. Remove the body and its length.`, {
    code: "unexpected-body",
  });
}

/** Sends a final response. Where it throws, `carrier.isHeadSent` tells whether another can take its place. */
export async function writeResponse(
  carrier: Carrier,
  state: ExchangeState,
  response: Response<BodySource>,
  fail: (error: unknown) => void,
): Promise<void> {
  const { status, headers, trailers } = response;
  if (status.isInformational) {
    throw new HttpError(
      `A Node listener cannot end an exchange with ${status.code}. Use SEND_INTERIM for 1xx, and serve() for upgrades.`,
      { code: "unrepresentable" },
    );
  }
  if (carrier.isHead || NO_CONTENT_STATUSES.includes(status.code)) {
    if (!carrier.isHead && trailers.size > 0)
      throw new HttpError(`A ${status.code} response has no trailers. Remove them.`, { code: "unexpected-trailers" });
    const body = Body.from(response.body);
    carrier.sendHead(response, { kind: "none", length: lengthWithoutContent(response, body) });
    void body.cancel();
    return carrier.end("", new HeaderMap(), fail);
  }
  const body = sizedBody(response.body, headers);
  const content = takeContent(body);
  carrier.sendHead(response, { kind: isWhole(content) ? "whole" : "streamed", length: body.length });
  const last = isWhole(content) ? content : await pump(carrier, state, content, body.length);
  if (!state.isOver) carrier.end(last, trailers, fail);
}
