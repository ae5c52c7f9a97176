/**
 * A few asynchronous parts of Valibot start several calls in one expression. If a later one throws, the promises of the
 * earlier ones are dropped, and if one of those rejects, Node ends the process.
 */

import { handled } from "../../../internal/eventual.js";
import { hasMembers, type PlainObject } from "../../../internal/plain-object.js";

const guards = /* @__PURE__ */ new WeakSet<object>();

function guard(holder: unknown, name: string): void {
  const own = hasMembers(holder) && holder.async === true ? holder[name] : undefined;
  if (!hasMembers(holder) || typeof own !== "function" || guards.has(own)) return;
  const guarded = function (this: unknown, ...given: unknown[]): unknown {
    return handled(Reflect.apply(own, this, given));
  };
  // A meter that is already there must still be known as one.
  guards.add(Object.assign(guarded, own));
  Reflect.set(holder, name, guarded);
}

/** Has the promises that a part may drop handled. It changes no result. */
export function guardRejections(node: PlainObject): void {
  if (node.type === "check_items") guard(node, "requirement");
  if (node.type === "record") guard(node.key, "~run");
  if (node.type === "intersect") for (const option of [node.options].flat()) guard(option, "~run");
}
