// Fuzzes one target: node test/fuzz/campaign.mjs TARGET SECONDS SEED [MESSAGES]
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { bundle } from "./bundle.mjs";
import { Coverage } from "./coverage.mjs";
import { search } from "./search.mjs";

const REPORT_MS = 60_000;

const [name, seconds, seed, messages = "0"] = process.argv.slice(2);
const corpusFile = `test/fuzz/corpus/${name}.json`;
for (const folder of ["test/fuzz/build", "test/fuzz/corpus"]) mkdirSync(folder, { recursive: true });

const target = await import(pathToFileURL(await bundle(name)));
const coverage = new Coverage(target.hits);
const saved = existsSync(corpusFile) ? JSON.parse(readFileSync(corpusFile, "utf8")) : [];
const start = performance.now();
let nextReport = REPORT_MS;

function isDone(executions) {
  const elapsed = performance.now() - start;
  const isOver = elapsed >= seconds * 1000 || (messages > 0 && executions >= messages);
  if (isOver || elapsed >= nextReport) {
    nextReport += REPORT_MS;
    const { inputs, branches } = coverage;
    writeFileSync(corpusFile, JSON.stringify(inputs));
    const time = `${Math.round(elapsed / 1000)} s (${Math.round(process.cpuUsage().user / 1e6)} s of CPU)`;
    console.log(`${time}: ${executions} executions, ${branches} branches, ${inputs.length} inputs`);
    if (target.summary) console.log(`  ${target.summary()}`);
  }
  return isOver;
}

const options = { inputs: [...target.seeds, ...saved], seed: Number(seed), isDone, coverage };
for await (const { input, error } of search(target, options)) {
  console.log(`FAULT with ${JSON.stringify(input)}\n${error?.stack ?? error}`);
  console.log(`Once it is fixed, add the input to test/fuzz/kept.json.`);
  process.exitCode = 1;
}
