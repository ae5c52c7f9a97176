import type { Body, Handler } from "../../body/index.js";
import type { ExtensionKey, Request } from "../../index.js";
import { builtInKey } from "../../message/built-in-key.js";
import { invalidRoute } from "../arguments.js";
import { parsePattern, parsePrefix } from "./pattern.js";
import type { RouteTable } from "./route-table.js";

/** On a request to something mounted: the prefixes that were stripped from its path, for making links. */
export const MOUNT_PATH: ExtensionKey<string> = /* @__PURE__ */ builtInKey("mount path");

/** The rest of the path stays encoded, so that it is decoded once. */
function withoutSegments(request: Request<Body>, count: number): Request<Body> {
  const { target } = request;
  if (target.form === "asterisk" || target.form === "authority") return request;
  const kept = target.path.split("/").slice(count + 1);
  const path = `/${kept.join("/")}`;
  if (target.form === "absolute") return request.with({ target: target.uri.with({ path }) });
  return request.with({ target: target.query === undefined ? path : `${path}?${target.query}` });
}

/** Hands everything under a prefix to a handler. */
export function mountHandler(table: RouteTable, given: string, handler: Handler): void {
  const prefix = parsePrefix(given);
  const { segments, parameters, template } =
    prefix === "" ? { segments: [], parameters: [], template: "" } : parsePattern(prefix);
  if (parameters.length > 0)
    throw invalidRoute(`The mount prefix ${prefix} has a parameter. Use a fixed prefix, or include a Router.`);
  table.mount(segments, {
    name: `The mount at ${prefix || "/"}`,
    run({ request }) {
      const inner = withoutSegments(request, segments.length);
      inner.extensions.set(MOUNT_PATH, (request.extensions.get(MOUNT_PATH) ?? "") + template);
      return handler(inner);
    },
  });
}
