import { fromByteString } from "../../../bytes/byte-string.js";
import { type LineScanner, writeTables } from "./memory.js";
import { SIMD_BINARY } from "./simd-binary.js";

/** The line scanner in WebAssembly; or `undefined` where there is no SIMD or compiling is forbidden, as under a strict CSP. */
export function createSimdScanner(): LineScanner | undefined {
  try {
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(fromByteString(atob(SIMD_BINARY))));
    // These are the two exports of assembly/simd-scanner.ts.
    const { memory, scanLines } = exports as { memory: WebAssembly.Memory; scanLines: LineScanner["scanLines"] };
    writeTables(memory.buffer);
    return { memory: memory.buffer, scanLines };
  } catch {
    return undefined;
  }
}
