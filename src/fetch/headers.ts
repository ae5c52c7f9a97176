import type { HeaderMapInput } from "../header/header-input.js";
import { HeaderMap } from "../header/header-map.js";
import { HeaderValue } from "../header/header-value.js";
import { wrongType } from "../internal/arguments.js";

/**
 * Fields as Fetch's `Headers`, with one character for each byte. `Set-Cookie` lines stay apart, and other repeated
 * lines are joined. `Headers` keeps no spelling, no order across names and no sensitivity.
 */
export function toFetchHeaders(init: HeaderMapInput): Headers {
  const map = new HeaderMap(init);
  const headers = new Headers();
  for (const name of map.keys()) {
    // Joined here, because a browser's Headers would put a comma between cookies.
    const values = name.equals("set-cookie") ? map.getAll(name) : [map.combined(name) ?? ""];
    for (const value of values) headers.append(name.toString(), value.toString());
  }
  return headers;
}

/** Fetch's `Headers` as a map, with a line for each `Set-Cookie`. Throws `invalid-header-value` for a control byte. */
export function fromFetchHeaders(headers: Headers): HeaderMap {
  if (typeof headers?.getSetCookie !== "function") throw wrongType("The headers", "Fetch's Headers", headers);
  const map = new HeaderMap();
  for (const [name, value] of headers) map.append(name, HeaderValue.fromLatin1(value));
  return map;
}
