import type { Reading } from "./reading.js";

const MOST_PATHS = 200;
const MOST_ALONE = 32;
/** An object with more keys than this is taken for a record, and the rest of them are tried at once. */
const MOST_KEYS_APART = 64;

function groupedBy(members: readonly Reading[], nameOf: (member: Reading) => string): Reading[][] {
  const groups = new Map<string, Reading[]>();
  for (const member of members) {
    const name = nameOf(member);
    const group = groups.get(name) ?? [];
    groups.set(name, group);
    group.push(member);
  }
  return [...groups.values()];
}

/**
 * Keys that are tried at once. With one key of each item of a list, an issue in an item has one cause. Records and trees
 * have too many paths for that, so there a group has one key of each object at some depth.
 */
export function groupsOf(members: readonly Reading[]): Reading[][] {
  const byPath = groupedBy(members, ({ path }) => path);
  if (byPath.length <= MOST_PATHS) return byPath;
  const counts = new Map<Reading | undefined, number>();
  return groupedBy(members, ({ parent, depth }) => {
    const count = counts.get(parent) ?? 0;
    counts.set(parent, count + 1);
    return `${depth} ${Math.min(count, MOST_KEYS_APART)}`;
  });
}

/**
 * Sets of keys that one trial can stand for. Two objects have taken the same branch of any union if the same keys were
 * read of them, and their results have the same keys. A few keys are each tried alone.
 */
export function alikeAmong(group: readonly Reading[]): Reading[][] {
  let others = 0;
  return groupedBy(group, ({ parent, path }) =>
    parent?.result === undefined || group.length <= MOST_ALONE
      ? String(others++)
      : JSON.stringify([path, [...parent.open().keys()], Object.keys(parent.result)]),
  );
}
