import { fromByteString } from "../../../bytes/byte-string.js";
import { type Kernel, writeTables } from "./kernel.js";
import { SIMD_BINARY } from "./simd-binary.js";

/** What assembly/simd-kernel.ts exports. */
type Exports = Omit<Kernel, "memory"> & { memory: WebAssembly.Memory };

/** The kernel in WebAssembly; or `undefined` where there is no SIMD or compiling is forbidden, as under a strict CSP. */
export function createSimdKernel(): Kernel | undefined {
  try {
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(fromByteString(atob(SIMD_BINARY))));
    const { memory, run } = exports as Exports;
    writeTables(memory.buffer);
    return { memory: memory.buffer, run };
  } catch {
    return undefined;
  }
}
