import type { HeaderMap } from "../../header/header-map.js";
import { HeaderValue } from "../../header/header-value.js";

/** Adds Node's flat list of names and values, whose strings hold one byte a character. Pseudo-headers are left out. */
export function appendRaw(map: HeaderMap, raw: readonly string[], sensitive?: ReadonlySet<string>): HeaderMap {
  for (let at = 0; at < raw.length; at += 2) {
    const name = raw[at] ?? "";
    if (name.startsWith(":")) continue;
    const value = HeaderValue.fromLatin1(raw[at + 1] ?? "");
    map.append(name, sensitive?.has(name.toLowerCase()) ? value.withSensitive() : value);
  }
  return map;
}
