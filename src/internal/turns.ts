/** Decoding a large body can take seconds. It is done in short turns, between which the event loop serves others. */

import type { Eventual } from "./eventual.js";
import { ignore } from "./ignore.js";
import { finish, type Work } from "./work.js";

const ITEMS_PER_LOOK = 64;
const LONGEST_TURN_MS = 10;
/** Taken before a test can replace it with a timer that never fires, for which every later body would wait. */
const startTimer = /* @__PURE__ */ (() => setTimeout)();

export class TurnTaker {
  #items = 0;
  #turnStart = Date.now();

  /** Whether it is time to pause. */
  isOver(): boolean {
    return Date.now() - this.#turnStart >= LONGEST_TURN_MS;
  }

  /** The same after a small item, for which a look at the clock is not worth it each time. */
  isOverAfterItem(): boolean {
    return ++this.#items % ITEMS_PER_LOOK === 0 && this.isOver();
  }

  async pause(): Promise<void> {
    await new Promise((resolve) => startTimer(resolve, 0));
    this.#turnStart = Date.now();
  }
}

/** Among the options of a decoding: that its caller waits for the result, so the work may pause. */
const MAY_PAUSE = /* @__PURE__ */ Symbol("may pause");

export function mayPause(options: object | undefined): boolean {
  return options !== undefined && MAY_PAUSE in options && options[MAY_PAUSE] === true;
}

const builtIns = /* @__PURE__ */ new WeakSet<object>();

/** Marks a codec's way to decode. A user's codec may pass its context on to ours, and expect the answer at once. */
export function takingTurns<Decode extends object>(decode: Decode): Decode {
  builtIns.add(decode);
  return decode;
}

/** A new context for one way to decode, from a caller that will wait for the result. */
export function contextFor<Context extends object>(decode: object, context: Context): Context {
  const marked: Context & { [MAY_PAUSE]?: true } = context;
  if (builtIns.has(decode)) marked[MAY_PAUSE] = true;
  return marked;
}

/** The end of the work that is now between two turns. */
let paused: Promise<void> | undefined;
/** The start of the work that has joined the line last. */
let lastInLine: Promise<void> | undefined;
const MOST_UNQUEUED_BYTES = 4096;

/** Each waits for the one before it, so that the end of a pause wakes one, and not thousands. */
async function afterOthers<T>(start: () => Eventual<T>): Promise<T> {
  const before = lastInLine;
  let moveOn = ignore;
  lastInLine = new Promise((resolve) => {
    moveOn = resolve;
  });
  await before;
  while (paused !== undefined) await paused;
  moveOn();
  return start();
}

/**
 * Starts on a body once no other is being decoded in turns, or at once if it is short. Work holds its memory during a
 * pause, and the limits leave room for one large body, not for several.
 */
export function inLine<T>(bytes: number, start: () => Eventual<T>): Eventual<T> {
  return paused === undefined || bytes <= MOST_UNQUEUED_BYTES ? start() : afterOthers(start);
}

/**
 * Does some work in turns, after any other. It gives a promise only if it has had to wait, or the work gives one. Pieces
 * of work that follow each other without a pause can share their turns.
 */
export function inTurns<T>(work: Work<Eventual<T>>, shared?: TurnTaker): Eventual<T> {
  if (paused !== undefined) return afterOthers(() => inTurns(work, shared));
  const turn = shared ?? new TurnTaker();
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
    if (turn.isOver()) return resume(work, turn);
  }
}

/** Does some work in turns where the options allow that, and else at once. */
export function perform<T>(work: Work<Eventual<T>>, options: object | undefined): Eventual<T> {
  return mayPause(options) ? inTurns(work) : finish(work);
}

async function resume<T>(work: Work<Eventual<T>>, turn: TurnTaker): Promise<T> {
  let release = ignore;
  paused = new Promise((resolve) => {
    release = resolve;
  });
  try {
    for (;;) {
      // The asynchronous checks that the work starts go on between its steps, so that their time counts in the turn.
      await (turn.isOver() ? turn.pause() : undefined);
      const step = work.next();
      // An asynchronous schema is not awaited here, since it may itself decode a large body.
      if (step.done) return step.value;
    }
  } finally {
    paused = undefined;
    release();
  }
}
