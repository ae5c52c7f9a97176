/**
 * Runs a type in turns. ArkType compiles a type to one function, so a heavy value is taken apart here instead, and each
 * piece is given to its own node of the type, in a traversal that has the whole value as its root and the piece's path.
 */

import { isPending } from "../../../internal/eventual.js";
import { oncePerKey } from "../../../internal/once-per-key.js";
import { hasMembers, isPlainObject, type PlainObject, setMember } from "../../../internal/plain-object.js";
import type { Work } from "../../../internal/work.js";
import { isSchema, type LibraryOptions, type StandardIssue, type StandardSchema } from "../../standard-schema.js";
import type { Path } from "../ahead.js";
import { MOST_ISSUES } from "../large-value.js";
import type { Scale } from "../scale.js";
import { type LargeResult, standardVendor, unknownVersion } from "../vendor.js";
import { call, KNOWN_VERSIONS, selected, unknownOf } from "./nodes.js";

const PIECES_PER_YIELD = 64;
/** An object type has an `order` where its keys were not declared in alphabetical order. */
const STRUCTURE_PARTS = ["sequence", "index", "required", "optional", "undeclared", "order"];

/**
 * Whether a type has morphs, defaults, predicates or patterns. Any other is about as fast as `JSON.parse`. Only ArkType 3
 * has the flag `alters`, and only there can a piece be given its path.
 */
export const isCostly: (type: object) => boolean = /* @__PURE__ */ oncePerKey((type) => {
  if (!("alters" in type)) return false;
  const kinds = ["predicate", "pattern", "alias"] as const;
  return type.alters === true || kinds.some((kind) => selected(type, kind).length > 0);
});

function nodesOf(list: unknown): PlainObject[] {
  return Array.isArray(list) ? list.filter(hasMembers) : [];
}

function partOf(node: unknown, name: string): PlainObject {
  return hasMembers(node) && hasMembers(node[name]) ? node[name] : {};
}

/** A node like another, with some other parts. */
function changed(node: PlainObject, parts: PlainObject): unknown {
  return call(node.$, "node", node.kind, { ...partOf(node, "inner"), meta: node.meta, ...parts });
}

/** The piece that a host is about to run its node on. */
let piece: { readonly value: unknown; readonly path: Path } | undefined;

function enter(_: unknown, traversal: { readonly path: unknown[] }): unknown {
  const entered = piece;
  piece = undefined;
  traversal.path.push(...(entered?.path ?? []));
  return entered?.value;
}

/** A host takes the whole value, and hands its node the piece. It has the settings of the whole type's scope. */
const hostsIn = /* @__PURE__ */ oncePerKey((type: object) =>
  oncePerKey((node: object) => call(unknownOf(type), "pipe", enter, node)),
);

/** The steps of a pipe, each as a node. */
const stepsOf = /* @__PURE__ */ oncePerKey((pipe: PlainObject) =>
  nodesOf(pipe.morphs).map((step) => {
    const isFunction = !isSchema(step);
    const node = isFunction ? changed(pipe, { morphs: [unknownOf(pipe), step], declaredIn: undefined }) : step;
    return { node, isFunction };
  }),
);

/** What a node asks of a value before it looks at the members: its kind and its length. */
const outsideOf = /* @__PURE__ */ oncePerKey((node: PlainObject) =>
  changed(node, { structure: undefined, predicate: undefined }),
);

const unfiltered = /* @__PURE__ */ oncePerKey((node: PlainObject) => changed(node, { predicate: undefined }));

const predicatesOf = /* @__PURE__ */ oncePerKey((node: PlainObject) => changed(node, { structure: undefined }));

/** The members of an object type that may hold much, and are worth taking apart then. */
const splitMembersOf = /* @__PURE__ */ oncePerKey(({ required, optional }: PlainObject): PlainObject[] =>
  [...nodesOf(required), ...nodesOf(optional)].filter(
    ({ key, value }) => typeof key === "string" && hasMembers(value) && isCostly(value),
  ),
);

/** An object type that lets those members through, present or not. */
const shellOf = /* @__PURE__ */ oncePerKey((node: PlainObject): unknown => {
  const structure = partOf(node, "structure");
  const split = splitMembersOf(structure);
  const others = (all: unknown): PlainObject[] => nodesOf(all).filter((member) => !split.includes(member));
  const opened = split.map((member) =>
    call(node.$, "node", "optional", { ...partOf(member, "inner"), value: unknownOf(node) }),
  );
  const [required, optional] = [others(structure.required), [...others(structure.optional), ...opened]];
  const shell = changed(structure, { required, optional, order: structure.keyOrder });
  return changed(node, { structure: shell, predicate: undefined });
});

/** An object type with only one of its required members, to say in the type's own words that it is missing. */
const requiring = /* @__PURE__ */ oncePerKey((node: PlainObject) =>
  oncePerKey((member: PlainObject) => {
    const parts = { required: [member], optional: undefined, order: undefined, undeclared: "ignore" };
    return changed(node, { structure: changed(partOf(node, "structure"), parts), predicate: undefined });
  }),
);

/** Whether a branch of a union can take a list or an object, by its kind, its required keys and its tags. */
function mayTake({ in: input }: PlainObject, value: PlainObject): boolean {
  if (call(input, "overlaps", "object") === false) return false;
  if (!Array.isArray(value) && call(input, "extends", "Array") === true) return false;
  return nodesOf(partOf(input, "structure").required).every(({ key, value: member }) => {
    if (typeof key !== "string") return true;
    return key in value && !(hasMembers(member) && member.kind === "unit" && member.unit !== value[key]);
  });
}

export class PiecewiseRun<T> {
  readonly issues: StandardIssue[] = [];
  readonly #type: StandardSchema<T>;
  readonly #root: unknown;
  readonly #options: LibraryOptions | undefined;
  readonly #scale: Scale;
  #pieces = 0;

  constructor(type: StandardSchema<T>, root: unknown, options: LibraryOptions | undefined, scale: Scale) {
    this.#type = type;
    this.#root = root;
    this.#options = options;
    this.#scale = scale;
  }

  *check(): Work<LargeResult<T>> {
    const output = yield* this.#check(this.#type, this.#root, [], false);
    const { issues } = this;
    // The output is that of the type's own nodes.
    return issues.length === 0 ? { value: output as T } : { issues, isTruncated: issues.length > MOST_ISSUES };
  }

  /** Runs a node on a piece in one turn, and gives its output. */
  #run(node: unknown, value: unknown, path: Path): unknown {
    const host = hasMembers(node) ? hostsIn(this.#type)(node) : undefined;
    piece = { value, path };
    const result = isSchema(host) ? standardVendor.run(host, this.#root, this.#options) : undefined;
    if (result === undefined || isPending(result))
      throw unknownVersion("ArkType", "check a large body in turns", KNOWN_VERSIONS);
    if (!result.issues) return result.value;
    for (const issue of result.issues) this.issues.push(issue);
    return undefined;
  }

  *#check(node: unknown, value: unknown, path: Path, isWeighed: boolean): Work<unknown> {
    const isHeavy = this.#scale.isHeavy(value, isWeighed);
    if (isHeavy) yield;
    if (!isHeavy || !hasMembers(node) || !isCostly(node)) return this.#run(node, value, path);
    if (node.kind === "alias") return yield* this.#check(node.resolution, value, path, true);
    if (node.kind === "morph") return yield* this.#checkPipe(node, value, path);
    if (node.kind === "union" && hasMembers(value)) {
      const [branch, second] = nodesOf(node.branches).filter((each) => mayTake(each, value));
      if (branch !== undefined && second === undefined) return yield* this.#check(branch, value, path, true);
    }
    const hasPredicate = "predicate" in partOf(node, "inner");
    if (hasPredicate && partOf(node, "structure").alters === true && partOf(node, "in").alters !== true)
      return yield* this.#checkFiltered(node, value, path);
    const members =
      node.kind === "intersection" && !(hasPredicate && node.alters === true)
        ? this.#checkMembers(node, value, path)
        : undefined;
    if (members === undefined) return this.#run(node, value, path);
    const before = this.issues.length;
    const output = yield* members;
    if (hasPredicate && this.issues.length === before) this.#run(predicatesOf(node), value, path);
    return output;
  }

  /** A predicate runs after the checks of the members but before their morphs, and a piece does both at once. */
  *#checkFiltered(node: PlainObject, value: unknown, path: Path): Work<unknown> {
    const before = this.issues.length;
    yield* this.#check(node.in, value, path, true);
    return this.issues.length > before ? undefined : yield* this.#check(unfiltered(node), value, path, true);
  }

  *#checkPipe(node: PlainObject, value: unknown, path: Path): Work<unknown> {
    const before = this.issues.length;
    let output = value;
    for (const step of stepsOf(node)) {
      if (this.issues.length > before) break;
      output = step.isFunction
        ? this.#run(step.node, output, path)
        : yield* this.#check(step.node, output, path, output === value);
    }
    return output;
  }

  /** The work on the members of a list, a record or an object, or `undefined` where the node is to run as a whole. */
  #checkMembers(node: PlainObject, value: unknown, path: Path): Work<unknown> | undefined {
    const parts = partOf(node.structure, "inner");
    const { sequence, index, required, optional } = parts;
    const isKnown = Object.keys(parts).every((name) => STRUCTURE_PARTS.includes(name));
    if (!isKnown || call(outsideOf(node), "allows", value) !== true) return undefined;
    if (required !== undefined || optional !== undefined)
      return isPlainObject(value) && (index ?? sequence) === undefined
        ? this.#checkObject(node, value, path)
        : undefined;
    if (hasMembers(sequence) && index === undefined && Array.isArray(value)) {
      const { prefix, variadic, ...others } = partOf(sequence, "inner");
      const first = nodesOf(prefix);
      if (variadic === undefined || Object.keys(others).length > 0) return undefined;
      return this.#checkEach(value, undefined, (at) => first[at] ?? variadic, path);
    }
    const [only, second] = nodesOf(index);
    const signature = partOf(only, "signature");
    if (only === undefined || (second ?? sequence) || selected(signature, "predicate").length > 0) return undefined;
    // ArkType takes a list for a record, and `object.json` describes its lists in that way.
    if (Array.isArray(value))
      return signature.expression === "string" ? this.#checkEach(value, undefined, () => only.value, path) : undefined;
    if (!isPlainObject(value)) return undefined;
    const all = Object.keys(value);
    const keys = all.filter((key) => call(signature, "allows", key) === true);
    return keys.length < all.length && "undeclared" in parts
      ? undefined
      : this.#checkEach(value, keys, () => only.value, path);
  }

  *#checkObject(node: PlainObject, object: PlainObject, path: Path): Work<unknown> {
    const shell = this.#run(shellOf(node), object, path);
    const output = hasMembers(shell) ? shell : object;
    const members: PlainObject[] = [];
    for (const member of splitMembersOf(partOf(node, "structure"))) {
      // ArkType takes an inherited key, such as `constructor`, as present.
      if (String(member.key) in output) members.push(member);
      else if (member.kind === "required") this.#run(requiring(node)(member), object, path);
    }
    const keys = members.map(({ key }) => String(key));
    return yield* this.#checkEach(output, keys, (at) => members[at]?.value, path);
  }

  /** Checks the members under some keys, or all the items of a list. It gives a copy where any of them has changed. */
  *#checkEach(
    holder: PlainObject | unknown[],
    keys: readonly string[] | undefined,
    nodeAt: (at: number) => unknown,
    path: Path,
  ): Work<unknown> {
    const length = Number((keys ?? holder).length);
    let copy: typeof holder | undefined;
    for (let at = 0; at < length && this.issues.length <= MOST_ISSUES; at++) {
      if (++this.#pieces % PIECES_PER_YIELD === 0) yield;
      const key = keys?.[at] ?? at;
      const [node, member, inner] = [nodeAt(at), Reflect.get(holder, key), [...path, key]];
      const output = this.#scale.isHeavy(member, true)
        ? yield* this.#check(node, member, inner, true)
        : this.#run(node, member, inner);
      if (Object.is(output, member)) continue;
      copy ??= Array.isArray(holder) ? holder.slice() : { ...holder };
      if (Array.isArray(copy)) copy[at] = output;
      else setMember(copy, String(key), output);
    }
    return copy ?? holder;
  }
}
