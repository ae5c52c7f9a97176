/**
 * Runs Valibot on a budget. Each part of the schema gets a meter around its `~run`, which does nothing in a run without
 * a budget. Once there are enough issues, the run goes on under Valibot's own `abortEarly`.
 */

import { andThen, type Eventual } from "../../internal/eventual.js";
import { hasMembers, type PlainObject } from "../../internal/plain-object.js";
import type { StandardResult } from "../standard-schema.js";
import type { Budget, Role } from "./budget.js";
import { MOST_ISSUES } from "./large-value.js";
import { type LargeResult, unknownVersion } from "./vendor.js";

/** A value on its way through a schema. */
interface Dataset {
  readonly value: unknown;
  readonly typed?: boolean;
  readonly issues?: unknown[] | undefined;
}

const BUDGET = /* @__PURE__ */ Symbol("budget");
/** On a meter: the schema that it was made for. Valibot makes new schemas by copying the members of others. */
const OWNER = /* @__PURE__ */ Symbol("owner");
const STEPS_PER_ISSUE = 2;

const ROLES: ReadonlyMap<unknown, Role> = /* @__PURE__ */ new Map(
  Object.entries<Role>({
    array: "container",
    object: "container",
    tuple: "container",
    loose_tuple: "container",
    strict_tuple: "container",
    tuple_with_rest: "container",
    record: "open",
    loose_object: "open",
    strict_object: "open",
    object_with_rest: "open",
    union: "union",
    variant: "union",
    intersect: "intersection",
  }),
);

/** The schemas and actions that a schema applies once, and those that it applies to any number of members. */
export function partsOf(node: PlainObject): { once: unknown[]; repeated: unknown[] } {
  const { pipe, wrapped, options, items, entries, item, key, value, rest } = node;
  const once = hasMembers(entries) ? Object.values(entries) : [wrapped];
  for (const list of [pipe, options, items]) if (Array.isArray(list)) for (const part of list) once.push(part);
  return { once, repeated: [item, key, value, rest] };
}

/** An asynchronous list, object or `checkItems` starts on all its members at once, whatever the settings. */
function startedBy({ type, entries, items, item, rest }: PlainObject, value: unknown): number {
  if (Array.isArray(value) && (item ?? rest ?? type === "check_items")) return value.length;
  if (hasMembers(value) && (rest ?? type === "record")) return Object.keys(value).length;
  return hasMembers(value) ? Object.keys(entries ?? items ?? {}).length : 0;
}

/** What a part runs as: a lazy schema meters its target, and `checkItems` stops, which in Valibot 1.0 it never does. */
function standInFor(node: PlainObject, dataset: Dataset, budget: Budget<Dataset>): PlainObject {
  const { getter, requirement } = node;
  if (typeof getter === "function") return { getter: (input: unknown) => andThen(getter.call(node, input), meter) };
  if (node.type !== "check_items" || typeof requirement !== "function") return node;
  const isEnough = (): boolean => budget.isTruncated && dataset.issues !== undefined;
  if (Array.isArray(dataset.value)) budget.spend(dataset.value.length);
  return { ...node, requirement: (...given: unknown[]) => isEnough() || requirement(...given) };
}

function meter(node: unknown): unknown {
  if (!hasMembers(node) || (node.kind !== "schema" && node.type !== "check_items")) return node;
  const run = node["~run"];
  if (typeof run !== "function" || Reflect.get(run, OWNER) === node || Object.isFrozen(node)) return node;
  // A pipe has the members of its first schema, but leaves the work to it.
  const isPipe = node.pipe !== undefined;
  const role = (isPipe ? undefined : ROLES.get(node.type)) ?? "other";
  const needsStandIn = !isPipe && (node.type === "lazy" || node.type === "check_items");
  const startsAll = !isPipe && node.async === true;
  let hasMeteredParts = false;
  function metered(this: PlainObject, dataset: Dataset, config: { [BUDGET]?: Budget<Dataset> }): Eventual<Dataset> {
    const budget = config?.[BUDGET];
    if (budget === undefined || this !== node) return Reflect.apply(ownRun, this, [dataset, config]);
    if (startsAll) budget.wait(startedBy(this, dataset.value));
    if (budget.refusal !== undefined) return { value: dataset.value, typed: false, issues: [{ message: "Skipped" }] };
    if (!hasMeteredParts) {
      const { once, repeated } = partsOf(this);
      once.forEach(meter);
      repeated.forEach(meter);
      hasMeteredParts = true;
    }
    const { value: input } = dataset;
    const visit = budget.enter(role, input, dataset);
    let result: Eventual<Dataset> = dataset;
    try {
      result = Reflect.apply(ownRun, needsStandIn ? standInFor(this, dataset, budget) : this, [dataset, config]);
      return result;
    } finally {
      if (result instanceof Promise) budget.leave(visit, 0, true);
      else {
        budget.leave(visit, result.issues?.length ?? 0);
        budget.noteOutput(input, result.value);
      }
    }
  }
  const ownRun = run;
  metered[OWNER] = node;
  node["~run"] = metered;
  return node;
}

/** Valibot reads `lang` for each issue that it makes, and `abortEarly` after it, so getters can count and then stop. */
function withBudget(config: PlainObject, budget: Budget<Dataset>): object {
  let issues = 0;
  return {
    ...config,
    [BUDGET]: budget,
    get lang() {
      budget.spend(STEPS_PER_ISSUE);
      if (++issues > MOST_ISSUES) budget.isTruncated = true;
      // A `rawCheck` can add an issue for each item, and cannot be stopped. So each further one replaces the last.
      const held = budget.current?.note.issues;
      if (held !== undefined && held.length > MOST_ISSUES + 1) held.pop();
      return config.lang;
    },
    get abortEarly() {
      return budget.isTruncated || budget.refusal !== undefined || config.abortEarly;
    },
  };
}

/** Valibot's `validate` takes no settings, so they are changed on their way to the outermost `~run`, for this call alone. */
export function runMetered<T>(
  outermost: PlainObject,
  validate: () => Eventual<StandardResult<T>>,
  budget: Budget<Dataset>,
): Eventual<LargeResult<T>> {
  meter(outermost);
  const run = outermost["~run"];
  if (typeof run !== "function") throw unknownVersion("Valibot", "limit the work on a large body", "Valibot 1");
  outermost["~run"] = (dataset: Dataset, config: PlainObject): unknown => {
    outermost["~run"] = run;
    return run.call(outermost, dataset, withBudget(config, budget));
  };
  try {
    return andThen(validate(), (result) => budget.settle(result));
  } finally {
    outermost["~run"] = run;
  }
}
