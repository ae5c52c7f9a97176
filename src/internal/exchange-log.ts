/** What the command's log and an app's access log have in common. */

/** Starts a clock, and gives its milliseconds once the exchange has ended, not once the handler has answered. */
export async function timeUntil(end: Promise<void> | undefined): Promise<number> {
  const start = performance.now();
  await end;
  return performance.now() - start;
}

/** One line of a log: the time of day, the fields, and how long the exchange took. */
export function logLine(fields: string, durationMs: number): string {
  return `${new Date().toISOString()} ${fields} ${durationMs.toFixed(1)} ms`;
}
