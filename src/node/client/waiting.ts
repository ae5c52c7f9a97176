/** Why a request gives up its wait for a connection. */
import { HttpError } from "../../error/http-error.js";
import type { ClientSettings } from "./settings.js";

const REMEDY = "Read or cancel each body, or raise maxConnections.";

export function poolFull({ maxConnections, maxWaiting }: ClientSettings): HttpError {
  const message = `All ${maxConnections} connections are in use, and ${maxWaiting} requests wait. ${REMEDY}`;
  return new HttpError(message, { code: "pool-full", status: 503 });
}

export function noneBecameFree({ connectTimeout }: ClientSettings): HttpError {
  const message = `No connection became free for ${connectTimeout} ms (connectTimeout). ${REMEDY}`;
  return new HttpError(message, { code: "timeout", status: 504 });
}
