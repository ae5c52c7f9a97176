// Compiles assembly/simd-kernel.ts into a module that holds the binary. With --check, it only compares the two.
import { readFileSync, writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";

const TARGET = "src/http1/parse/scanner/simd-binary.ts";
const FLAGS = [
  "-O3",
  "--enable",
  "simd",
  "--runtime",
  "stub",
  "--initialMemory",
  "1",
  "--maximumMemory",
  "1",
  "--noAssert",
];

let binary;
const { error, stderr } = await asc.main(
  ["src/http1/parse/scanner/assembly/simd-kernel.ts", "--outFile", "scanner.wasm", ...FLAGS],
  {
    writeFile(_name, contents) {
      binary = contents;
    },
  },
);
if (error) throw new Error(stderr.toString(), { cause: error });

const source = `/** assembly/simd-kernel.ts, compiled and in base64. Do not edit: \`npm run build:scanner\` writes this file. */
export const SIMD_BINARY: string =
  "${Buffer.from(binary).toString("base64")}";
`;

if (!process.argv.includes("--check")) {
  writeFileSync(TARGET, source);
} else if (readFileSync(TARGET, "utf8") !== source) {
  console.error(`${TARGET} is out of date. Run: npm run build:scanner`);
  process.exitCode = 1;
}
