/**
 * What one run of a schema may spend. A library that hopwire knows reports here each time that it applies a part of the
 * schema to a value. Work is counted in steps, not in time, so a body gets the same answer on every machine.
 */

import { bodyTooLarge } from "../../error/body-errors.js";
import { hasMembers, isPlainObject } from "../../internal/plain-object.js";
import { BYTES_PER_MEMBER, bytesOfMade, MOST_ISSUES, sizeOf } from "./large-value.js";
import type { Replay } from "./replay.js";

/** A step is about the work of checking one number. Any value may take this many. */
const FREE_STEPS = 1_000_000;
const STEPS_PER_CHARACTER = 3;
/** The first characters earn more, so that a body of common size passes even a wide union. */
const FIRST_CHARACTERS = 256 * 1024;
const STEPS_PER_FIRST_CHARACTER = 32;
/** What transforms make earns steps only if it is large, and in all no more than the largest body does by default. */
const LEAST_EXPANSION = 100_000;
const MOST_EXPANSION = 10 * 1024 * 1024;
/** V8 lists the keys of an object slowly once it has more than this many. */
const MOST_QUICK_KEYS = 127;
const STEPS_PER_SLOW_KEY = 8;
/** A visit that starts after an await comes with several promises, and no pause can be put before it. */
const STEPS_AFTER_AWAIT = 60;

const MOST_HELD_ISSUES = 50 * MOST_ISSUES;
/** What Zod or Valibot holds for each check that it waits for, with its issue. */
const BYTES_PER_PENDING = 1400;
const BYTES_PER_SETTLED = 240;
/** The second side of an intersection, the merged value, and the room that it needs while it grows. */
const COPIES_TO_MERGE = 4;
const BYTES_PER_OBJECT = 56;
const MOST_CONSTANTS = 256;
const MOST_DIGITS = 10_000;
const MOST_REWRITTEN = 500_000;
export const BYTES_PER_SLOT = 8;

/**
 * What a part of a schema does with a value. A container copies it, and one that is open also lists its keys. A union
 * keeps the copies of its failed branches until it ends, and an intersection those of all its sides.
 */
export type Role = "container" | "open" | "union" | "intersection" | "other";

const isContainer = (value: unknown): value is object => Array.isArray(value) || isPlainObject(value);

export function holdsMembers(role: Role | undefined): boolean {
  return role === "container" || role === "open";
}

/** One part of a schema at work on one value, with the budget's counts at its start. */
export interface Visit<Note> {
  readonly parent: Visit<Note> | undefined;
  readonly role: Role;
  readonly value: unknown;
  readonly issues: number;
  readonly copiedBytes: number;
  readonly keptBytes: number;
  /** Whatever else the library's meter needs to know of a parent. */
  note: Note;
  /** The outcomes of its calls, where they were made ahead of it. */
  replay: Replay | undefined;
}

/**
 * A budget that has run out throws nothing, since a throw would leave the run's other promises to reject unheard. It
 * sets `refusal`, upon which a meter fails each further value at once, and the run's own verdict is not used.
 */
export class Budget<Note = undefined> {
  /** Why it has run out. An error would hold on to the value, through the functions in its stack. */
  refusal: string | undefined;
  isTruncated = false;
  /** The issues that are held, those inside a union's issue included, without those of alternatives that did not matter. */
  issues = 0;
  /** The visit in progress. After an `await` there is none. */
  current: Visit<Note> | undefined;
  /** The steps so far. */
  steps = 0;
  /** The asynchronous checks that are counted. */
  pendingChecks = 0;
  readonly #mostBytes: number;
  #suspended: Visit<Note> | undefined;
  #value: unknown;
  #allowedSteps = FREE_STEPS;
  #isMeasured = false;
  #expansionLeft = MOST_EXPANSION;
  readonly #measured = new WeakSet<object>();
  #copiedBytes = 0;
  #keptBytes = 0;
  #heldBytes = 0;
  /** The first objects that were made. One that comes again is a constant, and takes no more memory. */
  readonly #firstMade = new Set<unknown>();

  constructor(value: unknown, spareBytes: number) {
    this.#value = value;
    this.#mostBytes = spareBytes;
  }

  spend(steps: number): void {
    this.steps += steps;
    if (this.steps <= this.#allowedSteps || this.refusal !== undefined) return;
    // Most runs never get here, so the value is measured only now.
    this.measure();
    if (this.steps > this.#allowedSteps) this.#measureExpansion();
    if (this.steps > this.#allowedSteps) this.#refuseWork();
  }

  /** A transform can make a value that is far larger than the body, as by inflating it. That value earns steps too. */
  #measureExpansion(): void {
    for (let visit = this.current; visit !== undefined; visit = visit.parent) {
      const { value, parent } = visit;
      if (!isContainer(value) || isContainer(parent?.value) || value === this.#value || this.#measured.has(value))
        continue;
      this.#measured.add(value);
      const size = Math.min(sizeOf(value, this.#expansionLeft), this.#expansionLeft);
      if (size < LEAST_EXPANSION) continue;
      this.#expansionLeft -= size;
      this.#allowedSteps += STEPS_PER_CHARACTER * size;
    }
  }

  /** Finds the steps that the value's size allows, but looks only as far as is needed for a while. */
  measure(): void {
    if (this.#isMeasured) return;
    const most = 4 * Math.max(this.steps, FREE_STEPS);
    const size = sizeOf(this.#value, most);
    this.#isMeasured = size <= most;
    this.#allowedSteps =
      FREE_STEPS + STEPS_PER_CHARACTER * size + STEPS_PER_FIRST_CHARACTER * Math.min(size, FIRST_CHARACTERS);
  }

  /** Counts asynchronous checks. A library starts them all at once, so only a run in turns takes any off again. */
  wait(checks: number): void {
    this.pendingChecks += checks;
    if (this.#hasRoom()) return;
    this.refusal ??=
      "The body has too many values for an asynchronous schema to check at once. Send fewer, or raise maxContainers.";
  }

  /** Hears that some counted checks have passed. What each has made, such as a date, is still held. */
  settleChecks(checks: number): void {
    this.pendingChecks -= checks * (1 - BYTES_PER_SETTLED / BYTES_PER_PENDING);
  }

  /** Counts memory that is held until the visit in progress ends. */
  keep(bytes: number): void {
    this.#keptBytes += bytes;
    if (this.#hasRoom()) return;
    this.refusal ??=
      "What the schema makes of the body would take too much memory. Send fewer values, or raise maxContainers.";
  }

  /**
   * Counts what a part has made of a plain or absent member, such as a date, a secret, a fallback or a default. Call it
   * after `leave`.
   */
  noteOutput(input: unknown, output: unknown): void {
    if (input === output || hasMembers(input)) return;
    if (!holdsMembers(this.current?.role)) return;
    if (input === undefined) this.hold(BYTES_PER_MEMBER);
    if (this.#firstMade.has(output)) return;
    if (hasMembers(output) && this.#firstMade.size < MOST_CONSTANTS) this.#firstMade.add(output);
    this.hold(bytesOfMade(output));
  }

  /** Hears of a value that is about to be made a bigint, which takes seconds for millions of digits. */
  noteBigint(value: unknown): void {
    // BigInt() makes a text of a list first.
    if (
      typeof value === "object"
        ? sizeOf(value, MOST_DIGITS) > MOST_DIGITS
        : typeof value === "string" && value.length > MOST_DIGITS
    )
      this.refusal ??= `The body has a text of over ${MOST_DIGITS} characters in the place of an integer. Send a shorter one.`;
  }

  /** Hears of a value that is about to be cut into pieces and joined again, which takes many times its memory. */
  noteRewrite(value: unknown): void {
    if (typeof value === "string" && value.length > MOST_REWRITTEN)
      this.refusal ??= `The body has a text of over ${MOST_REWRITTEN} characters where a short one belongs. Send a shorter one.`;
  }

  /** Counts memory that is held until the run ends. */
  hold(bytes: number): void {
    this.#heldBytes += bytes;
    this.keep(0);
  }

  #hasRoom(): boolean {
    return this.pendingChecks * BYTES_PER_PENDING + this.#keptBytes + this.#heldBytes <= this.#mostBytes;
  }

  enter(role: Role, value: unknown, note: Note): Visit<Note> {
    if (this.#suspended !== undefined) return this.#resume(this.#suspended, note);
    const { current: parent, issues } = this;
    const [copiedBytes, keptBytes] = [this.#copiedBytes, this.#keptBytes];
    this.current = { parent, role, value, issues, copiedBytes, keptBytes, note, replay: undefined };
    const listsKeys = role === "open" && hasMembers(value) && !Array.isArray(value) && !ArrayBuffer.isView(value);
    const keys = listsKeys ? Object.keys(value).length : 0;
    const keySteps = keys > MOST_QUICK_KEYS ? keys * STEPS_PER_SLOW_KEY : 0;
    if (parent === undefined && this.pendingChecks > 0) this.spend(STEPS_AFTER_AWAIT);
    this.spend(1 + (typeof value === "string" ? value.length >> 5 : keySteps));
    if (holdsMembers(role) && hasMembers(value))
      this.#copiedBytes += BYTES_PER_OBJECT + BYTES_PER_SLOT * (Array.isArray(value) ? value.length : 4 * keys);
    return this.current;
  }

  /** Steps out of a visit that was begun ahead of its part. That part runs next, and its `enter` takes the visit up. */
  suspend(visit: Visit<Note>, replay: Replay): void {
    visit.replay = replay;
    this.current = visit.parent;
    this.#suspended = visit;
  }

  get isSuspended(): boolean {
    return this.#suspended !== undefined;
  }

  #resume(visit: Visit<Note>, note: Note): Visit<Note> {
    this.#suspended = undefined;
    visit.note = note;
    this.current = visit;
    return visit;
  }

  /** Ends a visit, which has found so many issues. One that is pending may yet find more. */
  leave(visit: Visit<Note>, issues: number, isPending = false): void {
    const { parent } = visit;
    this.current = parent;
    if (visit.role === "union") this.#copiedBytes -= this.#keptBytes - visit.keptBytes;
    this.#keptBytes = visit.keptBytes;
    if (issues === 0 && !isPending) this.issues = visit.issues;
    else this.issues = Math.max(this.issues, visit.issues + issues);
    if (this.issues > MOST_HELD_ISSUES) this.#refuseWork();
    const copied = this.#copiedBytes - visit.copiedBytes;
    if (parent?.role === "union" && issues > 0) this.keep(copied);
    // The limits of the codec have allowed for one copy, so only what this side shares with the earlier ones is more.
    if (parent?.role === "intersection")
      this.keep(COPIES_TO_MERGE * Math.min(copied, visit.copiedBytes - parent.copiedBytes));
    // Each issue is handed up, and gets one more step in its path.
    if (issues > 0) this.spend(issues);
    if (isPending || (parent === undefined && this.pendingChecks > 0)) {
      // Nothing will say when these issues are dropped, so each is held like a check that is waited for.
      this.wait(this.issues - visit.issues);
      this.issues = visit.issues;
    }
  }

  #refuseWork(): void {
    this.refusal ??=
      "The body takes its schema far more work than its size warrants, as it does where very many values fall back " +
      "to a default, or where unions or intersections go over the same values again and again. Send less, or nest it less deeply.";
  }

  throwRefusal(): void {
    if (this.refusal === undefined) return;
    this.#release();
    throw bodyTooLarge(this.refusal);
  }

  /** A library may keep the last settings that it was given, and with them this budget. */
  #release(): void {
    this.#value = this.#suspended = undefined;
    this.#firstMade.clear();
  }

  /** The result of the run, unless the budget ran out. */
  settle<Result extends object>(result: Result): Result & { readonly isTruncated: boolean } {
    this.#release();
    this.throwRefusal();
    return { ...result, isTruncated: this.isTruncated };
  }
}
