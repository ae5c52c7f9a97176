// Short seeded runs of the fuzz targets, and each input that once found a fault. The long runs are `npm run fuzz`.
import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import * as typed from "hopwire/headers";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import { latin1 } from "../support/bytes.js";
import { Coverage } from "./coverage.mjs";
import { instrument } from "./instrument.mjs";
import { failureOf, search } from "./search.mjs";

const { seed, numRuns } = fc.readConfigureGlobal();
const names = readdirSync("test/fuzz/targets").map((file) => file.replace(".mjs", ""));
const load = (name) => import(`./targets/${name}.mjs`);
const kept = Object.entries(JSON.parse(readFileSync("test/fuzz/kept.json", "utf8"))).flatMap(([name, inputs]) =>
  Object.entries(inputs).map(([title, input]) => [name, title, input]),
);

async function firstFault(target, runs, coverage) {
  const options = { inputs: target.seeds, seed, coverage, isDone: (executions) => executions >= runs };
  return (await search(target, options).next()).value;
}

test.each(names)("%s holds under mutation", async (name) => {
  expect(await firstFault(await load(name), numRuns * 5)).toBeUndefined();
});

test.each(kept)("%s: %s", async (name, _, input) => {
  expect(await failureOf(await load(name), input)).toBeUndefined();
});

test("every typed header is fuzzed", async () => {
  const exported = Object.entries(typed).filter(([, value]) => value.decode !== undefined);
  expect((await load("typed-headers")).headers).toEqual(Object.fromEntries(exported));
});

describe("a fault behind four comparisons", () => {
  const SOURCE = `(text: string): void => {
    const at = text.indexOf("%");
    if (at >= 0 && text[at + 1] === "#" && text[at + 2] === "?" && text[at + 3] === "@") throw new Error("planted");
  }`;
  const hits = new Uint32Array(8);
  let counters = 0;
  const code = ts.transpile(instrument(SOURCE, () => `hits[${counters++}]++`));
  const faulty = new Function("hits", `return ${code}`)(hits);
  const target = { fuzz: (data) => faulty(latin1(data)), seeds: ["an example"], words: ["word"] };

  test("is found with coverage, and shrunk", async () => {
    expect(await firstFault(target, 200_000, new Coverage(hits))).toMatchObject({ input: "%#?@" });
  });

  test("is not found without", async () => {
    expect(await firstFault(target, 20_000)).toBeUndefined();
  });
});
