/** To delete undeclared keys, ArkType 2 makes a string of each index of a list at once. Millions of those fill the heap. */

import { oncePerKey } from "../../../../internal/once-per-key.js";
import { hasMembers, type PlainObject } from "../../../../internal/plain-object.js";
import { finish, type Work } from "../../../../internal/work.js";
import { call, partOf } from "../nodes.js";

const ITEMS_PER_YIELD = 1024;

/** The morphs that can pause, each with its work on a list. */
export const PAUSING: WeakMap<object, (list: unknown) => Work<unknown>> = /* @__PURE__ */ new WeakMap();

/** The morphs that do for a list what a structure's own morph does: add its defaults, and delete the items that it does not declare. */
export const listMorphsOf = /* @__PURE__ */ oncePerKey((structure: PlainObject): unknown[] => {
  const keeping = call(structure.$, "node", "structure", { ...partOf(structure, "inner"), undeclared: "ignore" });
  const defaults = hasMembers(keeping) && keeping.structuralMorph !== undefined ? [keeping.structuralMorph] : [];
  if (structure.sequence !== undefined) return defaults;
  function* deleteItems(list: unknown): Work<unknown> {
    for (let at = 0; Array.isArray(list) && at < list.length; at++) {
      if (at % ITEMS_PER_YIELD === 0) yield;
      if (!call(structure, "declaresKey", String(at))) delete list[at];
    }
    return list;
  }
  const morph = (list: unknown): unknown => finish(deleteItems(list));
  PAUSING.set(morph, deleteItems);
  return [...defaults, morph];
});
