/** What hopwire's own parser refuses and Node's lets through, so that a handler can rely on the same under both. */
import { fromByteString } from "../bytes/byte-string.js";
import type { HttpErrorCode } from "../error/codes.js";
import { HttpError } from "../error/http-error.js";
import type { HeaderMap } from "../header/header-map.js";
import { formMismatch } from "../http1/framing-fields.js";
import type { Method } from "../method/method.js";
import { findHostFlaw } from "../uri/host-syntax.js";
import { RequestTarget } from "../uri/request-target.js";

export function badRequest(code: HttpErrorCode, message: string): HttpError {
  return new HttpError(message, { code, status: 400 });
}

/** Node gives a target with one character for each byte. */
export function receivedTarget(method: Method, bytes: string): RequestTarget {
  const target = RequestTarget.from(fromByteString(bytes));
  const mismatch = formMismatch(method, target);
  if (mismatch !== undefined) throw badRequest("invalid-target", `${mismatch}. Change the target or the method.`);
  if (target.form === "absolute" && target.uri.authority?.userinfo !== undefined)
    throw badRequest("invalid-target", "The target has userinfo. Send credentials in Authorization.");
  return target;
}

export function checkHost(headers: HeaderMap): void {
  const [host, second] = headers.getAll("host");
  if (second !== undefined) throw badRequest("duplicate-host", "The request has more than one Host field. Send one.");
  if (host !== undefined && findHostFlaw(host.toString()) !== undefined)
    throw badRequest("invalid-host", "The Host field is invalid. Send a host and, if needed, a port.");
}
