/** Valibot has no way back from an output, so encoding finds where a schema transforms, and which keys it drops. */

import { andThen, type Eventual, isPending } from "../../../internal/eventual.js";
import { hasMembers, isPlainObject, type PlainObject, setMember } from "../../../internal/plain-object.js";
import { keyOf } from "../../../internal/value-path.js";
import {
  isSchema,
  type SchemaSide,
  type StandardIssue,
  type StandardResult,
  type StandardSchema,
} from "../../standard-schema.js";
import { writesItself } from "../pruning/parts.js";
import { type Encoder, unknownVersion } from "../vendor.js";

/** Transformations after which a value still passes the schema that gave it, and is its own result. */
const HARMLESS = /^(?:brand|flavor|readonly|guard|normalize|trim|to_lower_case|to_upper_case|to_m.._value)/;

/** `toStandardJsonSchema` hides the schema that it wraps, but shows it to the hooks of its converter, last of all. */
export function unwrap(schema: StandardSchema): unknown[] {
  let pipe: unknown[] = [];
  if ("kind" in schema) return [schema];
  const libraryOptions = {
    errorMode: "ignore",
    typeMode: "ignore",
    overrideSchema({ valibotSchema }: { valibotSchema: unknown }): void {
      pipe = [valibotSchema];
    },
    overrideAction: ({ valibotAction }: { valibotAction: unknown }): void => void pipe.push(valibotAction),
  };
  schema["~standard"].jsonSchema?.input({ target: "draft-2020-12", libraryOptions });
  return pipe;
}

/** The steps of a pipe that describe its output: from the first schema after its last transform, if it has those. */
function declaredSteps({ pipe }: PlainObject): PlainObject[] | undefined {
  const steps = Array.isArray(pipe) ? pipe.filter(hasMembers) : [];
  const last = steps.findLastIndex((step) => changesForm([step]));
  const first = steps.findIndex(({ kind }, at) => at > last && kind === "schema");
  return last < 0 || first < 0 ? undefined : steps.slice(first);
}

/** What each lazy schema has given for each value. */
type Targets = Map<PlainObject, Map<unknown, unknown>>;

/** Those of the value that is being encoded. It is set only while synchronous code runs. */
let knownTargets: Targets | undefined;

function withTargets<T>(targets: Targets | undefined, run: () => T): T {
  const outer = knownTargets;
  knownTargets = targets;
  try {
    return run();
  } finally {
    knownTargets = outer;
  }
}

function lazyTarget(node: PlainObject, value: unknown): unknown {
  if (typeof node.getter !== "function") return undefined;
  const byValue = knownTargets?.get(node) ?? new Map<unknown, unknown>();
  knownTargets?.set(node, byValue);
  if (!byValue.has(value)) byValue.set(value, node.getter(value));
  return byValue.get(value);
}

/** Every schema and action that applies at one place, through pipes, wrappers and unions. */
export function expand(nodes: readonly unknown[], value: unknown, side: SchemaSide = "input"): PlainObject[] {
  const found = new Set(nodes.filter(hasMembers));
  const passedOver = new Set<PlainObject>();
  for (const node of found) {
    const declared = side === "output" ? declaredSteps(node) : undefined;
    if (declared !== undefined) passedOver.add(node);
    const lazy: unknown = declared ? undefined : lazyTarget(node, value);
    for (const part of declared ?? [node.pipe, node.wrapped, node.options, lazy].flat())
      if (hasMembers(part)) found.add(part);
  }
  return [...found].filter((node) => !passedOver.has(node));
}

function partsAt(nodes: readonly PlainObject[], key: PropertyKey): unknown[] {
  return nodes.map(({ entries, items, item, value, rest }) => {
    const listed = entries ?? items;
    return hasMembers(listed) && Object.hasOwn(listed, key) ? listed[key] : (item ?? value ?? rest);
  });
}

function transforms(nodes: readonly PlainObject[]): boolean {
  return nodes.some(({ kind, type }) => kind === "transformation" && !HARMLESS.test(String(type)));
}

/** Whether an issue is about a transform's output, which was never meant to pass as its input. */
function isExcused(issue: StandardIssue, start: readonly PlainObject[], input: unknown): boolean {
  let nodes = start;
  let value = input;
  for (const step of issue.path ?? []) {
    if (transforms(nodes)) return true;
    value = hasMembers(value) ? value[keyOf(step)] : undefined;
    nodes = expand(partsAt(nodes, keyOf(step)), value);
  }
  const branches: readonly StandardIssue[] = "issues" in issue && Array.isArray(issue.issues) ? issue.issues : [];
  return transforms(nodes) || branches.some((branch) => isExcused(branch, nodes, value));
}

/** Schemas that can give an object with keys that they do not list. */
const OPEN = /^(?:loose_object|object_with_rest|record|any|unknown|custom|instance)$/;

/** Whether every object that applies here would drop a key. */
function drops(nodes: readonly PlainObject[], key: string): boolean {
  const listed = nodes.map(({ entries }) => entries).filter(isPlainObject);
  if (listed.length === 0 || nodes.some(({ type }) => OPEN.test(String(type)))) return false;
  return !listed.some((entries) => Object.hasOwn(entries, key));
}

/** The items of a list, without those past the end of a tuple, which drops them. */
function keptItems(given: unknown[], nodes: readonly PlainObject[]): unknown[] {
  const lists = nodes.filter(({ type, item, items }) => item ?? items ?? OPEN.test(String(type)));
  const lengths = lists.map(({ type, items }) => (type === "tuple" && Array.isArray(items) ? items : given).length);
  return lists.length === 0 ? given : given.slice(0, Math.max(...lengths));
}

/** Whether a value may have another form than its schema's. Sorting and filtering leave each item as it is. */
function changesForm(nodes: readonly PlainObject[]): boolean {
  return transforms(nodes.filter(({ type }) => type !== "sort_items" && type !== "filter_items"));
}

/** What the schema of a list makes of its items before they are sorted or filtered, where that can be told at once. */
function checkedInOrder(given: unknown[], nodes: readonly PlainObject[]): unknown[] {
  const [list, other] = nodes.filter(({ type, pipe }) => type === "array" && pipe === undefined);
  const result = other === undefined && !list?.async && isSchema(list) ? list["~standard"].validate(given) : {};
  return "value" in result && Array.isArray(result.value) ? result.value : given;
}

/** A value without the keys that its schemas do not list. It serves where no run shows what they drop, as after a transform. */
function pruneOutput(given: unknown, parts: readonly unknown[]): unknown {
  const nodes = expand(parts, given, "output");
  if (!hasMembers(given) || nodes.length === 0 || changesForm(nodes)) return given;
  if (Array.isArray(given)) return keptItems(given, nodes).map((item, at) => pruneOutput(item, partsAt(nodes, at)));
  const listed = nodes.flatMap(({ entries }) => Object.keys(entries ?? {}));
  if (!isPlainObject(given) && (listed.length === 0 || writesItself(given))) return given;
  const kept: PlainObject = {};
  for (const key of new Set([...Object.keys(given), ...listed]))
    if (key in given && !drops(nodes, key)) setMember(kept, key, pruneOutput(given[key], partsAt(nodes, key)));
  return kept;
}

/** Whether a result says nothing of the given keys: it is a fallback, or a record has made other keys of them. */
function isUnlike(given: PlainObject, checked: unknown, nodes: readonly PlainObject[]): boolean {
  const isKeyLost = (): boolean =>
    hasMembers(checked) && Object.keys(given).some((key) => !Object.hasOwn(checked, key));
  return nodes.some(
    ({ fallback, key }) =>
      typeof fallback === "function" ||
      (fallback !== undefined && fallback === checked) ||
      (expand([key], "").some(({ kind }) => kind === "transformation") && isKeyLost()),
  );
}

/** Where one union alone applies: a value with only the keys that are kept by the branches that it fits. */
function pruneByBranches(given: PlainObject, parts: readonly unknown[]): unknown {
  const union = expand(parts, given).find(({ options }) => options !== undefined);
  if (union?.type !== "union" || parts.filter(hasMembers).length > 1) return undefined;
  const fitting = [union.options].flat().flatMap((branch) => {
    const result = isSchema(branch) && !Reflect.get(branch, "async") ? branch["~standard"].validate(given) : undefined;
    if (result === undefined || isPending(result)) return [{ branch, result: { value: given } }];
    return faultsOf([branch], given, result).length === 0 ? [{ branch, result }] : [];
  });
  const [only, another] = fitting;
  if (only === undefined) return undefined;
  const branches = fitting.map(({ branch }) => branch);
  return another === undefined ? pruneByResult(given, only.result, branches) : pruneOutput(given, branches);
}

/** The given value, without the keys that the schema dropped from it. */
function prune(given: unknown, checked: unknown, parts: readonly unknown[]): unknown {
  if (!hasMembers(given)) return given;
  const nodes = expand(parts, given);
  if (changesForm(nodes) || isUnlike(given, checked, nodes)) return pruneOutput(given, parts);
  // A union or an intersection that fails, if only by an excused issue, hands its input back whole.
  const byBranches = checked === given ? pruneByBranches(given, parts) : undefined;
  if (byBranches !== undefined) return byBranches;
  if (Array.isArray(given) && Array.isArray(checked)) {
    const items = transforms(nodes) ? checkedInOrder(given, nodes) : checked;
    return keptItems(given, nodes).map((item, at) => prune(item, items[at], partsAt(nodes, at)));
  }
  if (!isPlainObject(checked)) return given;
  const kept: PlainObject = {};
  for (const key of Object.keys(checked))
    if (key in given && !drops(nodes, key)) setMember(kept, key, prune(given[key], checked[key], partsAt(nodes, key)));
  return kept;
}

function pruneByResult(given: unknown, result: StandardResult<unknown>, parts: readonly unknown[]): unknown {
  // Under `abortEarly`, an excused issue ends the run too, so the result lacks all that comes after it.
  const isPartial = result.issues?.some((issue) => "abortEarly" in issue && issue.abortEarly);
  return isPartial ? pruneOutput(given, parts) : prune(given, "value" in result ? result.value : given, parts);
}

/** The issues of a result that are not excused. */
function faultsOf(
  parts: readonly unknown[],
  given: unknown,
  { issues = [] }: StandardResult<unknown>,
): StandardIssue[] {
  const nodes = expand(parts, given);
  return issues.filter((issue) => !isExcused(issue, nodes, given));
}

/** Waits for the target of each `v.lazyAsync` that a value or its members meet, so that `expand` has it at once. */
async function awaitTargets(value: unknown, parts: readonly unknown[], targets: Targets): Promise<void> {
  const nodes = withTargets(targets, () => expand(parts, value));
  const waiting = nodes.flatMap((node) => targets.get(node) ?? []).filter((byValue) => isPending(byValue.get(value)));
  if (waiting.length > 0) {
    await Promise.all(waiting.map(async (byValue) => byValue.set(value, await byValue.get(value))));
    return awaitTargets(value, parts, targets);
  }
  if (!hasMembers(value) || withTargets(targets, () => changesForm(expand(parts, value, "output")))) return;
  const keys = Object.keys(value).filter((key) => partsAt(nodes, key).some(isAsync));
  await Promise.all(keys.map((key) => prepareTargets(value[key], partsAt(nodes, key), targets)));
}

/** A getter may not expect a plain value, such as `null` under `v.nullable`. Such a value has no keys to drop. */
function prepareTargets(value: unknown, parts: readonly unknown[], targets: Targets): Promise<void> {
  const done = awaitTargets(value, parts, targets);
  return hasMembers(value) ? done : done.catch(() => {});
}

function isAsync(node: unknown): boolean {
  return hasMembers(node) && node.async === true;
}

export function encoder(schema: StandardSchema): Encoder {
  const roots = unwrap(schema);
  if (roots.length === 0 && schema["~standard"].jsonSchema !== undefined)
    throw unknownVersion("@valibot/to-json-schema", "encode", "version 1");
  const encode = (value: unknown, targets?: Targets): Eventual<StandardResult<unknown>> => {
    if (withTargets(targets, () => changesForm(expand(roots, value))))
      return { value: withTargets(targets, () => pruneOutput(value, roots)) };
    return andThen(schema["~standard"].validate(value), (result) =>
      withTargets(targets, () => {
        const issues = faultsOf(roots, value, result);
        return issues.length > 0 ? { issues } : { value: pruneByResult(value, result, roots) };
      }),
    );
  };
  return (value) => {
    const targets: Targets = new Map();
    return roots.some(isAsync)
      ? prepareTargets(value, roots, targets).then(() => encode(value, targets))
      : encode(value);
  };
}
