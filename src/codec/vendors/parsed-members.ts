/** Finds the members of a value that a schema hands to a transform, which may parse their strings as JSON. */

import type { PlainObject } from "../../internal/plain-object.js";
import { MOST_PARTS } from "./outline.js";

/** One part of a schema, in words that every library can be put in. */
export interface TransformPart {
  readonly transforms: boolean;
  /** The parts that it applies to members by name. */
  readonly members: PlainObject;
  /** The parts that it applies to the value itself, or to any of its members. */
  readonly others: readonly unknown[];
}

/** The names of those members, at whatever depth they lie. `undefined` among them stands for the whole value. */
export type ParsedMembers = ReadonlySet<string | undefined>;

export function parsedMembersOf(root: unknown, read: (part: unknown) => TransformPart): ParsedMembers {
  const parsed = new Set<string | undefined>();
  const known = new Map<unknown, TransformPart & { readonly names: Set<string | undefined> }>();
  const pending: [part: unknown, name: string | undefined][] = [[root, undefined]];
  for (const [part, name] of pending) {
    let found = known.get(part);
    if (found === undefined) {
      if (known.size === MOST_PARTS) return parsed.add(undefined);
      found = { ...read(part), names: new Set() };
      known.set(part, found);
      for (const [key, member] of Object.entries(found.members)) pending.push([member, key]);
    }
    if (found.names.has(name)) continue;
    found.names.add(name);
    if (found.transforms) parsed.add(name);
    for (const other of found.others) pending.push([other, name]);
  }
  return parsed;
}
