import { oncePerKey } from "../../internal/once-per-key.js";

/**
 * Node 20 makes each `File` twice, the second time with its `constructor` as `new.target`. V8 then builds a new hidden
 * class for every file, unless that constructor is a subclass that nothing else constructs. This saves half the time.
 */
const quickClassOf = /* @__PURE__ */ oncePerKey((base: typeof File): typeof File => {
  class QuickFile extends base {}
  QuickFile.prototype.constructor = class extends Object {};
  return QuickFile;
});

/** A plain `File` with a copy of some bytes. */
export function uploadedFile(content: Uint8Array, name: string, type: string): File {
  // The DOM's types refuse views of shared memory, which File copies all the same.
  const file = new (quickClassOf(File))([content as Uint8Array<ArrayBuffer>], name, { type });
  Object.setPrototypeOf(file, File.prototype);
  return file;
}
