import { wrongType } from "../internal/arguments.js";
import { Request } from "../message/request.js";
import { Response } from "../message/response.js";

export function checkMessage(message: unknown): void {
  if (!(message instanceof Request || message instanceof Response))
    throw wrongType("A message", "a Request or a Response of hopwire", message);
}

/** The compiler cannot call `with` on the union, so each side has its own call. */
export function withBody<T>(message: Request<unknown> | Response<unknown>, body: T): Request<T> | Response<T> {
  return message instanceof Request ? message.with({ body }) : message.with({ body });
}
