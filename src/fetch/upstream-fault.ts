/** `fetch` reports the faults of another server as errors of the platform, which a server would answer with 500. */
import { type Body, bodyFromSource, hasFailedWith, markAsResponse, sourceOf, takeContent } from "../body/body.js";
import { HttpError } from "../error/http-error.js";
import { aboutFetch } from "../error/origin.js";
import { isAbort, withStatus } from "../handler/failure.js";
import { isError } from "../internal/built-ins.js";

/** An error from reading a fetched response, as one that is answered with 502. */
export function upstreamFault(error: unknown): unknown {
  if (error instanceof HttpError) return withStatus(502, error);
  return isError(error) && !isAbort(error) ? aboutFetch(error) : error;
}

/** Whether Node's `fetch` got no response that it could read, though the request's own body did not fail. */
export function isFailedFetch(error: unknown, sent: Body): boolean {
  if (!isError(error) || error.name !== "TypeError" || error.message !== "fetch failed") return false;
  return !(error.cause instanceof HttpError || hasFailedWith(sent, error.cause));
}

/** The body of a fetched response, whose faults are all the other server's. */
export function fetchedBody(body: Body): Body {
  if (body.length === 0) return markAsResponse(body);
  const source = sourceOf(takeContent(body));
  const read = (): Promise<Uint8Array | undefined> =>
    source.read().catch((error: unknown) => Promise.reject(upstreamFault(error)));
  return markAsResponse(bodyFromSource({ read, cancel: (reason) => source.cancel(reason) }, body.length));
}
