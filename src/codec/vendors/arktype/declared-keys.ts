/**
 * ArkType drops keys by deleting them from a copy that keeps the value's class, and in ArkType 2 also its being frozen. A
 * `toJSON` would then send them after all, and a frozen key would stay. So in what ArkType has passed for encoding, each
 * such object is made again from the keys that its type declares.
 */

import { builtInTypeOf, isDate } from "../../../internal/built-ins.js";
import { oncePerKey } from "../../../internal/once-per-key.js";
import { hasMembers, isPlainObject, type PlainObject, setMember } from "../../../internal/plain-object.js";
import { isSchema } from "../../standard-schema.js";
import { attempt } from "../attempt.js";
import { call, itemNode, limitsKeys, nodesOf, partOf } from "./nodes.js";

interface Walk {
  /** The values that a recursive type is already at work on. */
  readonly around: Set<unknown>;
  /** Whether the value comes from a `toJSON`, so that ArkType has dropped nothing from it. */
  readonly isUnseen: boolean;
}

/** `input` is what ArkType got in that place. Its getters still work, unlike those of a copy. */
type Limit = (output: PlainObject, input: PlainObject, walk: Walk) => unknown;

/** What a node has made of an input, with only the keys that it lets through. What needs no change is not copied. */
export function withDeclaredKeys(node: unknown, output: unknown, input: unknown, walk?: Walk): unknown {
  if (!hasMembers(output) || !hasMembers(node) || !mayLimit(node)) return output;
  return limitOf(node)(output, hasMembers(input) ? input : output, walk ?? { around: new Set(), isUnseen: false });
}

/** The types that a pipe gives its value to after its last function. */
function lastTypes(pipe: PlainObject): PlainObject[] {
  const steps = [partOf(pipe, "inner").in, pipe.morphs].flat().filter(hasMembers);
  return steps.slice(steps.findLastIndex((step) => !isSchema(step)) + 1);
}

/** Whether an object type that limits its keys lies in a node. */
const mayLimit = /* @__PURE__ */ oncePerKey((root: PlainObject): boolean => {
  const found = new Set([root]);
  for (const node of found) {
    if (limitsKeys(node)) return true;
    const parts = node.kind === "alias" ? [node.resolution] : node.kind === "morph" ? lastTypes(node) : node.children;
    for (const part of nodesOf(parts)) found.add(part);
  }
  return false;
});

const asksForClass = (node: PlainObject): boolean => node.kind === "proto" || partOf(node, "basis").kind === "proto";

const limitOf: (node: PlainObject) => Limit = /* @__PURE__ */ oncePerKey((node: PlainObject): Limit => {
  if (node.kind === "morph") {
    const types = lastTypes(node);
    return (output, input, walk) =>
      types.reduce((value: unknown, type) => withDeclaredKeys(type, value, input, walk), output);
  }
  if (node.kind === "union") {
    const branches = nodesOf(node.branches).sort((a, b) => Number(asksForClass(b)) - Number(asksForClass(a)));
    return (output, input, walk) => {
      if (!walk.isUnseen && !holdsOddObject(output)) return output;
      return withDeclaredKeys(
        branches.find((branch) => call(branch, "allows", input)),
        output,
        input,
        walk,
      );
    };
  }
  if (node.kind === "alias")
    return (output, input, walk) => {
      if (walk.around.has(input)) return output;
      walk.around.add(input);
      const limited = withDeclaredKeys(node.resolution, output, input, walk);
      walk.around.delete(input);
      return limited;
    };
  const structure = partOf(node, "structure");
  return hasMembers(structure.sequence) ? listLimit(structure.sequence) : objectLimit(structure);
});

/** Whether ArkType's deleting may not decide which of an object's keys are sent. A date or a file has none. */
function isOdd(object: PlainObject): boolean {
  if (Array.isArray(object) || isDate(object)) return false;
  if (typeof object.toJSON === "function") return true;
  return isPlainObject(object) ? !Object.isExtensible(object) : builtInTypeOf(object) === "Object";
}

/** To choose a branch calls its predicates again, so that is done only where it can matter. */
function holdsOddObject(value: PlainObject): boolean {
  const found = new Set([value]);
  for (const object of found) {
    if (isOdd(object)) return true;
    if (Array.isArray(object) || isPlainObject(object))
      for (const member of Object.values(object)) if (hasMembers(member)) found.add(member);
  }
  return false;
}

function listLimit(sequence: PlainObject): Limit {
  const method = "atIndex" in sequence ? "atIndex" : "elementAtIndex";
  const only = sequence.isVariadicOnly ? sequence.variadic : undefined;
  return (list, input, walk) => {
    if (!Array.isArray(list)) return list;
    const nodeAt = (at: number): unknown => only ?? attempt(() => itemNode(sequence, method, list, at));
    const items = Array.from(list, (item, at) => withDeclaredKeys(nodeAt(at), item, input[at], walk));
    return items.some((item, at) => !Object.is(item, list[at])) ? items : list;
  };
}

function objectLimit(structure: PlainObject): Limit {
  const { required, optional, index } = structure;
  const named = new Map(nodesOf([required, optional].flat()).map(({ key, value }) => [key, value]));
  const signatures = nodesOf(index);
  const nodesAt = (key: string): PlainObject[] =>
    nodesOf([named.get(key), ...signatures.map(({ signature, value }) => call(signature, "allows", key) && value)]);
  const memberAt = (key: string, member: unknown, input: unknown, walk: Walk): unknown =>
    nodesAt(key).reduce((limited, node) => withDeclaredKeys(node, limited, input, walk), member);
  const rebuilt: Limit = (output, input, walk) => {
    const copy: PlainObject = {};
    for (const key of new Set([...Object.keys(output), ...named.keys()])) {
      if (typeof key !== "string" || nodesAt(key).length === 0) continue;
      const isOwn = Object.hasOwn(output, key);
      // A model may give its fields through getters of its class. What a `toJSON` has left out stays out.
      const member = isOwn ? output[key] : walk.isUnseen || key in Object.prototype ? undefined : input[key];
      if (isOwn || member !== undefined) setMember(copy, key, memberAt(key, member, input[key], walk));
    }
    return copy;
  };
  const withMembers: Limit = (output, input, walk) => {
    let copy: PlainObject | undefined;
    for (const key of Object.keys(output)) {
      if (!hasMembers(output[key])) continue;
      const member = memberAt(key, output[key], input[key], walk);
      if (member === output[key]) continue;
      copy ??= { ...output };
      setMember(copy, key, member);
    }
    return copy ?? output;
  };
  return (output, input, walk) => {
    if (Array.isArray(output)) return output;
    const needsCare = isOdd(output) || isOdd(input);
    if (limitsKeys(structure) && (needsCare || walk.isUnseen)) return rebuilt(output, input, walk);
    if (!needsCare || typeof input.toJSON !== "function") return withMembers(output, input, walk);
    // An object that takes any key is sent as its `toJSON` says, but the members in that have their types.
    const sent: unknown = input.toJSON();
    return isPlainObject(sent) ? withMembers(sent, input, { ...walk, isUnseen: true }) : output;
  };
}
