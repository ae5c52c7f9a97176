/** Long work, which yields wherever it can be paused. */
export type Work<T> = Generator<void, T, void>;

/** Does some work to its end, without a pause. */
export function finish<T>(work: Work<T>): T {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** The same work, with each step run inside a function that sets something up for it, and takes it down before a pause. */
export function* eachStepIn<T>(around: <Step>(step: () => Step) => Step, work: Work<T>): Work<T> {
  for (;;) {
    const step = around(() => work.next());
    if (step.done) return step.value;
    yield;
  }
}
