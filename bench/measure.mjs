// Side-by-side timing. Figures mean something only as ratios within one run.

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

const WARM_UP_ROUNDS = 3;
const ROUNDS = 11;
const ROUND_MS = 40;

async function timeRound(work, inputs, isAsync) {
  let calls = 0;
  let checksum = 0;
  const start = performance.now();
  do {
    checksum = 0;
    if (isAsync) for (const input of inputs) checksum += await work(input);
    else for (const input of inputs) checksum += work(input);
    calls += inputs.length;
  } while (performance.now() - start < ROUND_MS);
  return { checksum, ns: ((performance.now() - start) * 1e6) / calls };
}

/** Runs each function for one round, without a report. */
export async function warmUp(inputs, contenders) {
  for (const work of Object.values(contenders)) await timeRound(work, inputs, false);
}

/**
 * Times functions in interleaved rounds and prints the medians. The first is hopwire's, and each other one is shown
 * with how many times as long it takes. Each returns a number that must be the same for all, so none can skip work.
 */
export async function compare(title, inputs, contenders) {
  const entries = Object.entries(contenders);
  const rounds = [];
  for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
    const times = [];
    for (const [, work] of entries)
      times.push(await timeRound(work, inputs, work.constructor.name === "AsyncFunction"));
    if (times.some(({ checksum }) => checksum !== times[0].checksum))
      throw new Error(`${title}: the checksums differ: ${times.map(({ checksum }) => checksum)}`);
    if (round >= WARM_UP_ROUNDS) rounds.push(times.map(({ ns }) => ns));
  }
  console.log(title);
  return entries.map(([name], at) => {
    const ns = median(rounds.map((times) => times[at]));
    const ratio = median(rounds.map((times) => times[at] / times[0]));
    const shown = Math.round(ns).toLocaleString("en").padStart(12);
    console.log(`  ${name.padEnd(34)}${shown} ns${at === 0 ? "" : `  ${ratio.toFixed(2)}x`}`);
    return { name, ns, ratio };
  });
}
