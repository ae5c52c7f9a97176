/** Nodes of ArkType 3 that each do one part of another node's work. Each is made once. */

import { oncePerKey } from "../../../../internal/once-per-key.js";
import { hasMembers, type PlainObject } from "../../../../internal/plain-object.js";
import { isSchema } from "../../../standard-schema.js";
import { call, isCostly, nodesOf, partOf, unknownOf } from "../nodes.js";

/** A node like another, with some other parts. */
function changed(node: PlainObject, parts: PlainObject): unknown {
  return call(node.$, "node", node.kind, { ...partOf(node, "inner"), meta: node.meta, ...parts });
}

/** An object type or a list type with some other parts in its structure, and without its predicates. */
function restructured(node: PlainObject, parts: PlainObject): unknown {
  return changed(node, { structure: changed(partOf(node, "structure"), parts), predicate: undefined });
}

/** The steps of a pipe, each as a node. */
export const stepsOf = /* @__PURE__ */ oncePerKey((pipe: PlainObject) =>
  nodesOf(pipe.morphs).map((step) => {
    const isFunction = !isSchema(step);
    const node = isFunction ? changed(pipe, { morphs: [unknownOf(pipe), step], declaredIn: undefined }) : step;
    return { node, isFunction };
  }),
);

/** What a node asks of a value before it looks at the members: its kind and its length. */
export const outsideOf = /* @__PURE__ */ oncePerKey((node: PlainObject) =>
  changed(node, { structure: undefined, predicate: undefined }),
);

export const unfiltered = /* @__PURE__ */ oncePerKey((node: PlainObject) => changed(node, { predicate: undefined }));

export const predicatesOf = /* @__PURE__ */ oncePerKey((node: PlainObject) => changed(node, { structure: undefined }));

/** In the order in which they were declared, which is that in which their morphs run. */
export function membersOf({ required, optional, keyOrder }: PlainObject): PlainObject[] {
  const members = [...nodesOf(required), ...nodesOf(optional)];
  if (!Array.isArray(keyOrder)) return members;
  return members.sort((one, other) => keyOrder.indexOf(one.key) - keyOrder.indexOf(other.key));
}

/** The named members that are checked apart from their object: those that may hold much, and all those of a record. */
export const splitMembersOf = /* @__PURE__ */ oncePerKey((structure: PlainObject): PlainObject[] =>
  membersOf(structure).filter(
    ({ key, value }) =>
      typeof key === "string" && hasMembers(value) && (structure.index !== undefined || isCostly(value)),
  ),
);

function shell(node: PlainObject, undeclared: unknown): unknown {
  const structure = partOf(node, "structure");
  const split = splitMembersOf(structure);
  const others = (all: unknown): PlainObject[] => nodesOf(all).filter((member) => !split.includes(member));
  const opened = split.map((member) =>
    call(node.$, "node", "optional", { ...partOf(member, "inner"), value: unknownOf(node) }),
  );
  const [required, optional] = [others(structure.required), [...others(structure.optional), ...opened]];
  const order = structure.keyOrder;
  return restructured(node, { required, optional, order, index: undefined, sequence: undefined, undeclared });
}

/** An object type that lets its split members through, present or not, and asks nothing of keys that it does not name. */
export const shellOf = /* @__PURE__ */ oncePerKey((node: PlainObject) => shell(node, "ignore"));

/** The same, for a type that deletes keys. It gives only the named ones, in the type's order. */
export const deletingShellOf = /* @__PURE__ */ oncePerKey((node: PlainObject) => shell(node, "delete"));

const UNNAMED = { required: undefined, optional: undefined, order: undefined };

/** An object type without its named members. */
export const unnamedOf = /* @__PURE__ */ oncePerKey((node: PlainObject) => restructured(node, UNNAMED));

/** An object type with only one of its named members. */
export const namingOnly = /* @__PURE__ */ oncePerKey((node: PlainObject) =>
  oncePerKey((member: PlainObject) =>
    restructured(node, { ...UNNAMED, [String(member.kind)]: [member], sequence: undefined, undeclared: "ignore" }),
  ),
);

/** For each length that a tuple's defaults fill up: a tuple that takes any items of that length, and adds the defaults. */
export const fillersOf = /* @__PURE__ */ oncePerKey((node: PlainObject): Map<number, unknown> => {
  const sequence = partOf(node.structure, "sequence");
  const { prefix, defaultables } = partOf(sequence, "inner");
  return new Map(
    nodesOf(defaultables).map((_, at, all) => {
      const length = nodesOf(prefix).length + at;
      const filler = call(node.$, "node", "sequence", {
        prefix: Array(length).fill(unknownOf(node)),
        defaultables: all.slice(at),
      });
      return [length, restructured(node, { ...UNNAMED, sequence: filler })];
    }),
  );
});
