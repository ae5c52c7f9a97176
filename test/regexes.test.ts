// No regular expression in the source takes more than linear time. recheck decides that from its automaton, or, for one
// with a lookaround, by a seeded search that counts steps.
import { readdirSync, readFileSync } from "node:fs";
import { check } from "recheck";
import ts from "typescript";
import { expect, test } from "vitest";

const literals = [];
const built = [];
for (const file of readdirSync("src", { recursive: true })) {
  if (!file.endsWith(".ts") || file.includes(".test")) continue;
  const visit = (node) => {
    if (ts.isRegularExpressionLiteral(node)) {
      const end = node.text.lastIndexOf("/");
      literals.push({ file, expression: new RegExp(node.text.slice(1, end), node.text.slice(end + 1)) });
    } else if ((ts.isNewExpression(node) || ts.isCallExpression(node)) && node.expression.text === "RegExp") {
      built.push(file);
    }
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(file, readFileSync(`src/${file}`, "utf8"), ts.ScriptTarget.Latest));
}

async function growthOf({ source, flags }) {
  const untimed = { timeout: null, seedingTimeout: null, incubationTimeout: null, attackTimeout: null };
  const { complexity, error } = await check(source, flags, { ...untimed, randomSeed: 1 });
  return complexity?.type ?? error.kind;
}

test("the analysis finds what is slow", async () => {
  expect([await growthOf(/^(a+)+$/), await growthOf(/\s+$/), await growthOf(/a(?=.*b)/)]).toEqual([
    "exponential",
    "polynomial",
    "polynomial",
  ]);
});

test("every expression in the source is linear", { timeout: 180_000 }, async () => {
  expect(literals.length).toBeGreaterThan(50);
  const slow = [];
  for (const { file, expression } of literals) {
    const growth = await growthOf(expression);
    if (!["constant", "linear", "safe"].includes(growth)) slow.push(`${file}: ${expression} is ${growth}`);
  }
  expect(slow).toEqual([]);
});

test("no expression is built as the code runs, but from one that the user gives to pattern()", () => {
  expect(built).toEqual(["schema/strings.ts"]);
});
