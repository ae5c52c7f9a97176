/** The settings that Valibot hands to each part of a schema. A metered run keeps its state in them, and steers Valibot through them. */

import type { Eventual } from "../../../internal/eventual.js";
import type { PlainObject } from "../../../internal/plain-object.js";
import type { Ahead } from "../ahead.js";
import { attempt } from "../attempt.js";
import type { Budget } from "../budget.js";
import { MOST_ISSUES } from "../large-value.js";

/** A value on its way through a schema. */
export interface Dataset {
  readonly value: unknown;
  readonly typed?: boolean;
  readonly issues?: unknown[] | undefined;
}

export const BUDGET = /* @__PURE__ */ Symbol("budget");
export const WATCH = /* @__PURE__ */ Symbol("watch");
export const AHEAD = /* @__PURE__ */ Symbol("ahead");
export const AWAITED = /* @__PURE__ */ Symbol("awaited");
export const REPORT = /* @__PURE__ */ Symbol("report");
export const IS_WATCHED = /* @__PURE__ */ Symbol("is watched");
/** Among the awaited parts: that some schema of the run is frozen, so its calls look like those after an `await`. */
export const FROZEN = {};
const STEPS_PER_ISSUE = 2;

export interface Config {
  readonly [BUDGET]?: Budget;
  /** Adds the getters of `withBudget`. `v.message` and `v.config` go on with a copy of the settings, which lacks them. */
  readonly [WATCH]?: (config: Config) => Config;
  readonly [IS_WATCHED]?: true;
  readonly [AHEAD]?: Ahead<undefined>;
  /** The parts that an asynchronous schema calls after an `await`. Only these may answer with a promise. */
  readonly [AWAITED]?: WeakSet<object>;
  /** In a run that only finds out the settings: takes those that a part is given. */
  readonly [REPORT]?: (part: PlainObject, config: Config) => void;
  readonly lang?: unknown;
  readonly abortEarly?: unknown;
}

/**
 * A `rawCheck` or a `rawTransform` can add an issue for each item, also after an await, and cannot be stopped. Valibot
 * reads `lang` before it adds one, so under these settings each further issue replaces the last.
 */
export function withIssueLimit(config: Config, dataset: Dataset): Config {
  const get = (): unknown => {
    if (dataset.issues !== undefined && dataset.issues.length > MOST_ISSUES + 1) dataset.issues.pop();
    return config.lang;
  };
  return Object.create(config, { lang: { get, enumerable: true } });
}

/** Valibot reads `lang` for each issue that it makes, and `abortEarly` after it, so getters can count and then stop. */
export function withBudget(given: Config, budget: Budget, ahead: Ahead<undefined>): Config {
  let issues = 0;
  const watch = (config: Config): Config => {
    const { lang, abortEarly } = config;
    const countIssue = (): unknown => {
      budget.spend(STEPS_PER_ISSUE);
      if (++issues > MOST_ISSUES) budget.isTruncated = true;
      return lang;
    };
    const mustStop = (): unknown => {
      // The issues that were found ahead are all to be collected.
      const hasEnough = budget.isTruncated && budget.current?.replay?.nextPart === undefined;
      return hasEnough || budget.refusal !== undefined || abortEarly;
    };
    return Object.defineProperties(config, {
      lang: { get: countIssue, enumerable: true },
      abortEarly: { get: mustStop, enumerable: true },
      [IS_WATCHED]: { value: true },
    });
  };
  return watch({ ...given, [BUDGET]: budget, [WATCH]: watch, [AHEAD]: ahead, [AWAITED]: new WeakSet() });
}

/**
 * Whether a schema runs its parts under settings of its own, as those of `v.config` and `v.message` do. Nothing marks
 * these, but they copy the settings before they look at the value. This run is stopped at whichever comes first.
 */
export function changesSettings(node: PlainObject): boolean {
  let isCopied = false;
  const dataset = {
    get value(): never {
      throw new Error("The value was read.");
    },
  };
  const config = {
    get lang(): never {
      isCopied = true;
      throw new Error("The settings were read.");
    },
  };
  attempt(() => runPart(node, dataset, config));
  return isCopied;
}

/** The settings that such a schema hands on. This run is stopped at the first part that gets them. */
export function settingsIn(node: PlainObject, value: unknown, outer: Config): Config | undefined {
  let found: Config | undefined;
  const stop = new Error("A part was called.");
  const report = (part: PlainObject, config: Config): void => {
    if (part === node) return;
    found ??= config;
    throw stop;
  };
  // The target of a lazy schema may have no meter to stop at.
  if (node.getter === undefined) attempt(() => runPart(node, { value }, { ...outer, [REPORT]: report }));
  if (found === undefined) return undefined;
  const { [REPORT]: _, ...inner } = found;
  return outer[WATCH]?.(inner);
}

export function runPart(node: PlainObject, dataset: Dataset, config: Config): Eventual<Dataset> {
  const run = node["~run"];
  return typeof run === "function" ? run.call(node, dataset, config) : dataset;
}
