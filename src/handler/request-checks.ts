/** Which requests reach a handler. Each check throws with the status to refuse with. */

import { badRequest } from "../error/bad-request.js";
import { HttpError } from "../error/http-error.js";
import type { HeaderMap } from "../header/header-map.js";
import { storedFraming } from "../http1/encode/head-encoder.js";
import { classifyCodings, formMismatch } from "../http1/framing-fields.js";
import { invalidHost, soleHost } from "../message/effective-uri.js";
import type { Request } from "../message/request.js";
import { findHostFlaw } from "../uri/host-syntax.js";
import type { RequestTarget } from "../uri/request-target.js";
import { Version } from "../version/version.js";
import { blamingPeer } from "./failure.js";

/** For every request. A URI such as `x:/admin` is valid, but is not for this server, whatever its path says. */
export function checkTargetHost(target: RequestTarget): void {
  if (target.form === "absolute" && !target.uri.host)
    throw badRequest("invalid-target", "The target names no host. Send a path, or a URI such as http://host/path.");
}

/** RFC 9112 6.1 and 6.3. */
export function checkFraming(headers: HeaderMap, version: Version | undefined): void {
  const isAmbiguous = version === Version.HTTP_10 || headers.has("content-length");
  if (!isAmbiguous && classifyCodings(headers.getAll("transfer-encoding").map(String)) === "unsupported") {
    throw new HttpError("No transfer coding but chunked is supported. Compress with Content-Encoding instead.", {
      code: "unsupported-transfer-coding",
      status: 501,
    });
  }
  blamingPeer(400, () => storedFraming(headers, version ?? Version.HTTP_11));
}

/** For a request that another parser has read: refuses what hopwire's own would have, framing aside. */
export function checkForeignHead({ method, target, version, headers }: Request<unknown>, needsHost = true): void {
  const mismatch = formMismatch(method, target);
  if (mismatch !== undefined) throw badRequest("invalid-target", `${mismatch}. Change the target or the method.`);
  if (target.form === "absolute" && target.uri.authority?.userinfo !== undefined)
    throw badRequest("invalid-target", "The target has userinfo. Send credentials in Authorization.");
  const host = soleHost(headers);
  if (host === undefined && needsHost && version === Version.HTTP_11)
    throw badRequest("missing-host", "An HTTP/1.1 request needs a Host field. Send one.");
  if (host !== undefined && findHostFlaw(host.toString()) !== undefined) throw invalidHost();
}
