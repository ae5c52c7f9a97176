import type { HeaderMap } from "../header/header-map.js";

/** Whether a request's `Expect` field asks for 100 Continue (RFC 9110 10.1.1). */
export function asksForContinue(headers: HeaderMap): boolean {
  return headers.list("expect").some((member) => member.toString().toLowerCase() === "100-continue");
}
