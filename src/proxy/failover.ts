import { Body, type BodySource } from "../body/body.js";
import { HttpError } from "../error/http-error.js";
import { statusOf } from "../handler/failure.js";
import { ABORT_SIGNAL } from "../handler/handler.js";
import type { Request } from "../message/request.js";
import type { Response } from "../message/response.js";
import { ReplayableBody } from "./replayable-body.js";
import type { Rotation } from "./rotation.js";
import type { Upstream } from "./upstream.js";
import { asGatewayError, wasUnreachable } from "./upstream-failure.js";

/** The error with the member's name in it, or `undefined` where the member is not at fault. */
function blame({ origin }: Upstream, thrown: unknown, request: Request<Body>): HttpError | undefined {
  const cause = asGatewayError(thrown, request);
  const status = statusOf(cause);
  if (!(cause instanceof HttpError) || status < 502 || status > 504) return undefined;
  return new HttpError(`Upstream ${origin}: ${cause.message}`, { code: cause.code, status, cause: thrown });
}

/**
 * Offers a request to the members of a list until one is reached. A member that has seen any of it is the last, whatever
 * the method, so nothing is ever done twice. `onSkip` hears each failure but the last, which is thrown.
 */
export async function tryInTurn(
  request: Request<Body>,
  rotation: Rotation,
  attempt: (request: Request<Body>, member: Upstream) => Promise<Response<BodySource>>,
  onSkip: (error: unknown) => void,
): Promise<Response<BodySource>> {
  const body = new ReplayableBody(Body.from(request.body));
  const tried: Upstream[] = [];
  let failure: unknown;
  try {
    for (let member = rotation.next(tried); member !== undefined; member = rotation.next(tried)) {
      if (tried.push(member) > 1) onSkip(failure);
      try {
        const response = await attempt(request.with({ body: body.lend() }), member);
        rotation.wake(member);
        return response;
      } catch (error) {
        const fault = blame(member, error, request);
        if (fault === undefined) throw error;
        const hasClientLeft = request.extensions.get(ABORT_SIGNAL)?.aborted;
        if (!wasUnreachable(error)) {
          if (!hasClientLeft) rotation.countFailure(member);
          throw fault;
        }
        // A member with a full pool is busy, not dead.
        if (fault.code !== "pool-full") rotation.rest(member);
        if (!body.canReplay || hasClientLeft) throw fault;
        failure = fault;
      }
    }
    throw failure;
  } finally {
    body.settle();
  }
}
