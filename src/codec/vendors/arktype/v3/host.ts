/** Runs a node of ArkType 3 on one piece of a value, in a traversal that has the whole value as its root and the piece's path. */

import { isPending } from "../../../../internal/eventual.js";
import { oncePerKey } from "../../../../internal/once-per-key.js";
import { hasMembers, type PlainObject } from "../../../../internal/plain-object.js";
import { isSchema, type LibraryOptions, type StandardResult } from "../../../standard-schema.js";
import type { Path } from "../../ahead.js";
import { standardVendor, unknownVersion } from "../../vendor.js";
import { alters, call, KNOWN_VERSIONS, unknownOf } from "../nodes.js";

interface Traversal extends PlainObject {
  readonly path: unknown[];
}

export interface Piece {
  readonly value: unknown;
  readonly path: Path;
  /** Is set once the run has started. */
  traversal?: Traversal;
}

/** The piece that a host is about to run its node on. */
let next: Piece | undefined;

function enter(_: unknown, traversal: Traversal): unknown {
  const piece = next;
  next = undefined;
  if (piece === undefined) return undefined;
  piece.traversal = traversal;
  traversal.path.push(...piece.path);
  return piece.value;
}

/** A pipe would give a recursive node a traversal of its own, with the piece as its root. So the node is called here. */
function entering(node: PlainObject): (root: unknown, traversal: Traversal) => unknown {
  return (root, traversal) => {
    const value = enter(root, traversal);
    // These say where `ctx.data` is read from, and that no morph is to run during the checks.
    Object.assign(traversal, { recv: value, recvAt: traversal.path.length, chkOnly: true });
    if (node.checksCtx || !call(node, "allows", value)) call(node, "tApply", value, traversal);
    traversal.chkOnly = false;
    const output = alters(node) && !call(traversal, "hasError") ? call(node, "tTransform", value, traversal) : value;
    return call(traversal, "hasError") ? traversal.errors : output;
  };
}

/** A host takes the whole value, and hands its node the piece. It has the settings of the whole type's scope. */
const hostsIn = /* @__PURE__ */ oncePerKey((type: object) =>
  oncePerKey((node: PlainObject) => {
    const isCalled = node.hasAlias === true && "tApply" in node && (!alters(node) || "tTransform" in node);
    return call(unknownOf(type), "pipe", ...(isCalled ? [entering(node)] : [enter, node]));
  }),
);

/** For a type and a value: the function that runs one of the type's nodes on a piece of the value. */
export function pieceRunner(
  type: object,
  root: unknown,
  options: LibraryOptions | undefined,
): (node: unknown, piece: Piece) => StandardResult<unknown> {
  const hostOf = hostsIn(type);
  return (node, piece) => {
    const host = hasMembers(node) ? hostOf(node) : undefined;
    next = piece;
    const result = isSchema(host) ? standardVendor.run(host, root, options) : undefined;
    if (result === undefined || isPending(result))
      throw unknownVersion("ArkType", "check a large body in turns", KNOWN_VERSIONS);
    return result;
  };
}
