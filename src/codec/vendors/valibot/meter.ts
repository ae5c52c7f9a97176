/**
 * Runs Valibot on a budget. Each part of the schema gets a meter around its `~run`, which does nothing in a run without
 * a budget. Once there are enough issues, the run goes on under Valibot's own `abortEarly`.
 */

import { andThen, type Eventual } from "../../../internal/eventual.js";
import { hasMembers, type PlainObject } from "../../../internal/plain-object.js";
import type { Runner } from "../ahead.js";
import { attempt } from "../attempt.js";
import type { Budget } from "../budget.js";
import { Unpassed } from "../calls.js";
import { isMany, trimList } from "../large-value.js";
import { isList, isLongList, runOnLongList, tooManyKeys } from "../long-list.js";
import { partList, valibotCalls } from "./calls.js";
import { isSlowOnText, runOnText } from "./long-text.js";
import { isKeyCount, isRaw, partsOf, roleOf, startedBy } from "./parts.js";
import {
  AHEAD,
  AWAITED,
  BUDGET,
  type Config,
  changesSettings,
  type Dataset,
  FROZEN,
  IS_WATCHED,
  REPORT,
  runPart,
  settingsIn,
  WATCH,
  withIssueLimit,
} from "./settings.js";

/** On a meter: the schema that it was made for. Valibot makes new schemas by copying the members of others. */
const OWNER = /* @__PURE__ */ Symbol("owner");

/** What a part runs as: a lazy schema meters its target, and `checkItems` stops, which in Valibot 1.0 it never does. */
function standInFor(node: PlainObject, dataset: Dataset, config: Config, budget: Budget): PlainObject {
  const { getter, requirement } = node;
  if (typeof getter === "function") {
    const take = (part: unknown): unknown => {
      if (node.async === true && hasMembers(part)) config[AWAITED]?.add(part);
      return meter(part);
    };
    const target = (input: unknown) => budget.current?.replay?.nextPart ?? andThen(getter.call(node, input), take);
    return { __proto__: node, getter: target };
  }
  if (node.type !== "check_items" || typeof requirement !== "function") return node;
  const isEnough = (): boolean => budget.isTruncated && dataset.issues !== undefined;
  if (isList(dataset.value)) budget.spend(dataset.value.length);
  return { ...node, requirement: (...given: unknown[]) => isEnough() || requirement(...given) };
}

function skipped({ value }: Dataset): Dataset {
  return { value, typed: false, issues: [{ message: "Skipped" }] };
}

const isValid = (result: unknown): boolean => hasMembers(result) && result.issues === undefined;

class Failure extends Unpassed<Eventual<Dataset>> {}

/** Puts a meter around a schema or an action. Only a few actions have work to count or to limit. */
export function meter(node: unknown): unknown {
  if (!hasMembers(node)) return node;
  const run = node["~run"];
  if (typeof run !== "function" || Reflect.get(run, OWNER) === node || Object.isFrozen(node)) return node;
  // A pipe has the members of its first schema, but leaves the work to it.
  const isPipe = node.pipe !== undefined;
  const [role, addsIssues, isSlow, countsKeys] = [roleOf(node), isRaw(node), isSlowOnText(node), isKeyCount(node)];
  const isCounted = node.kind === "schema" || node.type === "check_items";
  const needsStandIn = !isPipe && (node.type === "lazy" || node.type === "check_items");
  const isArray = !isPipe && node.type === "array";
  const buildsList =
    role === "container" || [node.pipe].flat().some((step) => hasMembers(step) && step.type === "filter_items");
  const startsAll = !isPipe && node.async === true;
  const awaited =
    node.async === true ? partList(node.pipe ?? node.options).filter(({ kind }) => kind === "schema") : [];
  if (
    Object.values(partsOf(node))
      .flat()
      .some((part) => hasMembers(part) && Object.isFrozen(part))
  )
    awaited.push(FROZEN);
  let hasMeteredParts = false;
  function metered(this: PlainObject, dataset: Dataset, config: Config): Eventual<Dataset> {
    const budget = config?.[BUDGET];
    if (budget === undefined || this !== node) return ownRun.call(this, dataset, config);
    if (config[REPORT] !== undefined) {
      config[REPORT](this, config);
      return ownRun.call(this, dataset, config);
    }
    const ahead =
      budget.current === undefined && config[AWAITED]?.has(node) && !config[AWAITED].has(FROZEN)
        ? config[AHEAD]
        : undefined;
    if (ahead === undefined) return runOn.call(this, budget, dataset, config);
    const call = () => runOn.call(this, budget, dataset, config);
    const result = ahead.afterAwait(runnerOf(config, budget), this, dataset.value, [], call);
    // A schema without a meter may share this part, and not wait for it. It then sees a failure, never a pass.
    return result instanceof Promise ? Object.assign(result, skipped(dataset)) : result;
  }
  function runOn(this: PlainObject, budget: Budget, dataset: Dataset, config: Config): Eventual<Dataset> {
    // Getters are slow to add, so a copy of the settings gets them only where many issues may follow.
    if (!config[IS_WATCHED] && (this.kind !== "schema" || budget.issues > 0 || budget.refusal)) config[WATCH]?.(config);
    const { value: input } = dataset;
    const replay = budget.current?.replay;
    if (replay?.isNext(node, input) && dataset.issues === undefined) {
      const outcome = replay.take();
      return outcome instanceof Failure ? outcome.result : { typed: true, value: outcome };
    }
    if (isSlow) {
      runOnText(this, dataset, budget, () => ownRun.call(this, dataset, config));
      return dataset;
    }
    if (countsKeys && isLongList(input)) {
      budget.refusal ??= tooManyKeys(input);
      return dataset;
    }
    if (!isCounted)
      return ownRun.call(this, dataset, addsIssues && isMany(input) ? withIssueLimit(config, dataset) : config);
    if (startsAll && !budget.isSuspended && !(role === "open" && isLongList(input)))
      budget.wait(startedBy(this, input));
    if (budget.refusal !== undefined) return skipped(dataset);
    if (!hasMeteredParts) meterParts(this);
    hasMeteredParts = true;
    for (const part of awaited) config[AWAITED]?.add(part);
    const visit = budget.enter(role, input, undefined);
    let result: Eventual<Dataset> = dataset;
    try {
      const items = isArray && Array.isArray(input) ? visit.replay?.takeAll(input.length) : undefined;
      if (items !== undefined) result = { typed: true, value: items };
      else if (role === "open" && isLongList(input))
        result = runOnLongList(input, budget, (value) => ownRun.call(this, { value }, config), isValid);
      else result = ownRun.call(needsStandIn ? standInFor(this, dataset, config, budget) : this, dataset, config);
      return result;
    } finally {
      if (result instanceof Promise) budget.leave(visit, 0, true);
      else {
        budget.leave(visit, result.issues?.length ?? 0);
        if (buildsList && result.value !== input && result.value !== this.fallback) trimList(result);
        budget.noteOutput(input, result.value);
      }
    }
  }
  const ownRun = run;
  metered[OWNER] = node;
  node["~run"] = metered;
  return node;
}

function meterParts(node: PlainObject): void {
  const { once, repeated } = partsOf(node);
  // Under a wrapper such as `fallback`, a lazy schema does not ask its stand-in for the target.
  for (const part of [...once, ...repeated, node.fallback === undefined ? undefined : attempt(node.getter)])
    if (
      hasMembers(part) &&
      (part.kind === "schema" || part.type === "check_items" || isRaw(part) || isSlowOnText(part) || isKeyCount(part))
    )
      meter(part);
}

export function runnerOf(config: Config, budget: Budget): Runner<PlainObject, undefined> {
  return {
    planOf(node, value) {
      if (Object.isFrozen(node) || node.kind !== "schema") return undefined;
      const callsUnder = ({ abortEarly }: Config) => valibotCalls(node, value, meter, Boolean(abortEarly));
      meterParts(node);
      const inner = changesSettings(node) ? callsUnder(config) && settingsIn(node, value, config) : config;
      const calls = inner && callsUnder(inner);
      if (inner === undefined || calls === undefined) return undefined;
      if (node.async === true && node.pipe === undefined) budget.wait(startedBy(node, value));
      return { role: roleOf(node), calls, runner: runnerOf(inner, budget) };
    },
    run(node, value) {
      const result = runPart(node, node.kind === "schema" ? { value } : { value, typed: true }, config);
      return result instanceof Promise || result.issues !== undefined ? new Failure(result) : result.value;
    },
    isValid,
    countsMembers: true,
    blankNote: () => undefined,
    abortsEarly: () => Boolean(config.abortEarly),
  };
}
