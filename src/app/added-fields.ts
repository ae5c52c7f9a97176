import type { BodySource } from "../body/index.js";
import { type HeaderMap, HeaderValue, type Response } from "../index.js";
import { appendHeader, Vary } from "../typed-header/index.js";

/** Fields whose lines add up, so that one source must not shut out another. */
const CUMULATIVE: readonly string[] = ["set-cookie", "vary"];

/** A copy of a response with more fields. Its own win. The original stays as it is, since a handler may reuse it. */
export function withFields(response: Response<BodySource>, fields: HeaderMap): Response<BodySource> {
  const copy = response.with({});
  for (const [name, value] of fields.rawEntries()) {
    if (response.headers.has(name) && !CUMULATIVE.includes(name.toLowerCase())) continue;
    // An AppError, and so its fields, may come from another copy of hopwire.
    copy.headers.append(name, HeaderValue.fromLatin1(value.toString()).withSensitive(value.isSensitive));
  }
  return copy;
}

/** Names a field in `Vary`, unless it is covered already. */
export function varyBy(headers: HeaderMap, name: string): void {
  const covered = headers.list("vary").map((member) => member.toString().toLowerCase());
  if (!covered.includes("*") && !covered.includes(name.toLowerCase())) appendHeader(headers, Vary, [name]);
}
