/**
 * ArkType drops keys by deleting them from a copy that keeps the value's class, and in ArkType 2 also its being frozen. An
 * inherited `toJSON` would then send them after all, and a frozen key would stay. So before encoding, each object whose
 * keys a type limits is made plain.
 */

import { oncePerKey } from "../../../internal/once-per-key.js";
import { hasMembers, isPlainObject, type PlainObject, setMember } from "../../../internal/plain-object.js";
import { call, itemNode, limitsKeys, nodesOf, partOf } from "./nodes.js";

/** `around` holds the values that a recursive type is already at work on. */
type Convert = (value: PlainObject, around: Set<unknown>) => unknown;

/** The value as a node is to get it. What needs no change is not copied. */
export function plainInput(node: unknown, value: unknown, around = new Set<unknown>()): unknown {
  return hasMembers(node) && hasMembers(value) ? converterOf(node)(value, around) : value;
}

const converterOf: (node: PlainObject) => Convert = /* @__PURE__ */ oncePerKey((node: PlainObject): Convert => {
  if (node.kind === "morph") return (value, around) => plainInput(partOf(node, "inner").in, value, around);
  if (node.kind === "union") {
    const branches = nodesOf(node.branches);
    return (value, around) =>
      plainInput(
        branches.find((branch) => call(branch, "allows", value)),
        value,
        around,
      );
  }
  if (node.kind === "alias")
    return (value, around) => {
      if (around.has(value)) return value;
      const plain = plainInput(node.resolution, value, around.add(value));
      around.delete(value);
      return plain;
    };
  if (!hasMembers(node.structure)) return (value) => value;
  // A type that asks for a class must get an instance of it.
  const needsPlain = limitsKeys(node.structure) && partOf(node, "basis").kind !== "proto";
  return hasMembers(node.structure.sequence)
    ? listConverter(node.structure.sequence)
    : objectConverter(node.structure, needsPlain);
});

function listConverter(sequence: PlainObject): Convert {
  const method = "atIndex" in sequence ? "atIndex" : "elementAtIndex";
  const only = sequence.isVariadicOnly ? sequence.variadic : undefined;
  return (list, around) => {
    if (!Array.isArray(list)) return list;
    const items = list.map((item, at) => plainInput(only ?? itemNode(sequence, method, list, at), item, around));
    return Object.isSealed(list) || items.some((item, at) => !Object.is(item, list[at])) ? items : list;
  };
}

function objectConverter({ required, optional, index }: PlainObject, needsPlain: boolean): Convert {
  const named = new Map(nodesOf([required, optional].flat()).map(({ key, value }) => [String(key), value]));
  const signatures = nodesOf(index);
  const nodeAt = (key: string): unknown =>
    named.get(key) ?? signatures.find(({ signature }) => call(signature, "allows", key))?.value;
  return (object, around) => {
    if (Array.isArray(object)) return object;
    const isPlain = isPlainObject(object);
    // A model may give its fields through getters of its class.
    const inherited = isPlain ? [] : [...named.keys()].filter((key) => key in object && !(key in Object.prototype));
    const keys = isPlain ? Object.keys(object) : [...new Set([...Object.keys(object), ...inherited])];
    const copy: PlainObject = {};
    let isChanged = isPlain ? !Object.isExtensible(object) : needsPlain;
    for (const key of keys) {
      // Only a key that is sent is read, since a getter may have effects, or throw.
      const node = nodeAt(key);
      const member = node === undefined && needsPlain ? undefined : object[key];
      const plain = plainInput(node, member, around);
      isChanged ||= !Object.is(plain, member);
      if (needsPlain || Object.hasOwn(object, key) || !Object.is(plain, member)) setMember(copy, key, plain);
    }
    if (!isChanged) return object;
    return needsPlain ? copy : Object.setPrototypeOf(copy, Object.getPrototypeOf(object));
  };
}
