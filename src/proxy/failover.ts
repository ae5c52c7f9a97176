import { Body, type BodySource } from "../body/body.js";
import { HttpError } from "../error/http-error.js";
import { ABORT_SIGNAL } from "../handler/handler.js";
import type { Request } from "../message/request.js";
import type { Response } from "../message/response.js";
import { ReplayableBody } from "./replayable-body.js";
import type { Rotation } from "./rotation.js";
import type { Upstream } from "./upstream.js";
import { wasUnreachable } from "./upstream-failure.js";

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
        if (!wasUnreachable(error)) throw error;
        // A member with a full pool is busy, not dead.
        if (!(error instanceof HttpError && error.code === "pool-full")) rotation.rest(member);
        if (!body.canReplay || request.extensions.get(ABORT_SIGNAL)?.aborted) throw error;
        failure = error;
      }
    }
    throw failure;
  } finally {
    body.settle();
  }
}
