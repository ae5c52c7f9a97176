import { HeaderMap, type HeaderMapInput } from "../../index.js";
import { andThen } from "../../internal/eventual.js";
import { withFields } from "../added-fields.js";
import type { Middleware } from "../app.js";

/** Adds fields to each response that lacks them. `Set-Cookie` and `Vary` are added to what is there. */
export function addHeaders(headers: HeaderMapInput): Middleware {
  const fields = new HeaderMap(headers);
  return (next) => (request) => andThen(next(request), (response) => withFields(response, fields));
}
