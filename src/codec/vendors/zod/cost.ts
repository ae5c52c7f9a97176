/** What running a Zod schema can take, as far as its parts show. */

import { hasMembers, type PlainObject } from "../../../internal/plain-object.js";
import type { StandardSchema } from "../../standard-schema.js";
import type { SchemaCost } from "../large-value.js";
import { parsedMembersOf, type TransformPart } from "../parsed-members.js";
import { standardVendor } from "../vendor.js";
import { isSlowEmojiCheck, stepsOf } from "./costly-text.js";
import {
  defOf,
  defsIn,
  isAnyZod,
  isRecursive,
  isZod3Preprocess,
  isZodSchema,
  lazyTarget,
  namedKeys,
  PARTS,
  partsOf,
} from "./parts.js";

/** Under a recursive schema, Zod remembers each object that it has seen. */
const BYTES_TO_FIND_CYCLES = 80;

/** What a record keeps for each key of its enum, given or not. */
const BYTES_PER_FILLED_KEY = 56;
/** A wrapper shows nothing of its members, so it is taken to have this many. */
const UNKNOWN_BREADTH = 100;

function addedToObject(def: PlainObject): number {
  return def.type === "record" && !def.partial ? namedKeys(def).length * BYTES_PER_FILLED_KEY : 0;
}

function transformPart(schema: unknown): TransformPart {
  const def = isAnyZod(schema) ? defOf(schema) : {};
  const { transform, effect, shape } = def;
  const target = isAnyZod(schema) ? lazyTarget(schema) : undefined;
  // The target of a helper of `hopwire/schema` is a codec that describes its two sides, and is never run.
  const targets = "parts" in def && isZodSchema(target) ? partsOf(target) : [target];
  return {
    transforms: transform !== undefined || (hasMembers(effect) && effect.type !== "refinement"),
    members: hasMembers(shape) ? shape : {},
    others: [...PARTS.flatMap((name) => def[name]), ...targets].filter(isAnyZod),
  };
}

/** Whether a definition or a check is a function of the user's. */
export function isCustom({ check, fn, effect }: PlainObject): boolean {
  return check === "custom" || hasMembers(fn ?? effect);
}

/** Whether it may parse its string, as a URL or the header of a JWT is, or normalize it. */
function mayParse(step: PlainObject): boolean {
  return (
    isCustom(step) || String(step.tx).includes("normalize") || /^(?:jwt|url)$/.test(String(step.format ?? step.kind))
  );
}

const repeatedParts = ({ element, valueType, rest, catchall }: PlainObject): unknown[] => [
  element,
  valueType,
  rest,
  catchall,
];

export function costOf(schema: StandardSchema): SchemaCost {
  if (!isAnyZod(schema)) return { ...standardVendor.costOf(schema), breadth: UNKNOWN_BREADTH };
  const defs = defsIn([schema]);
  const recurs = isRecursive(schema);
  const repeated = recurs ? defs : defsIn(defs.flatMap(repeatedParts));
  const parsedMembers = parsedMembersOf(schema, transformPart);
  const later = defsIn(defs.map((def) => (isZod3Preprocess(def) ? def.innerType : def.out)));
  const keys = defs.flatMap(namedKeys);
  const steps = defs.flatMap(stepsOf);
  const branches = defs.flatMap(({ options, left, right }) => options ?? (left ? [left, right] : []));
  return {
    addedPerObject:
      Math.max(0, ...repeated.map(addedToObject)) + (recurs && isZodSchema(schema) ? BYTES_TO_FIND_CYCLES : 0),
    addedPerItem: 0,
    copiesAnyKey:
      defs.some(({ type, catchall }) => type === "record" || type === "intersection" || catchall !== undefined) ||
      keys.some((key) => /^\d+$/.test(key)),
    parsedMembers,
    checksMadeMembers: parsedMembers.size > 0 && later.flatMap(repeatedParts).some(isAnyZod),
    checksByParsing: steps.some(mayParse),
    breadth:
      (recurs && branches.length > 0) || steps.some(isSlowEmojiCheck)
        ? Number.POSITIVE_INFINITY
        : keys.length + branches.length,
  };
}
