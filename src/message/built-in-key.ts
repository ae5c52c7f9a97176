import { type ExtensionKey, Extensions } from "./extensions.js";

const REGISTRY = /* @__PURE__ */ Symbol.for("hopwire.extension-keys");

/** A key of this package's own. Where several copies of the package are installed, they all get the same one. */
export function builtInKey<T>(name: string): ExtensionKey<T> {
  const keys: Map<string, ExtensionKey<T>> = Reflect.get(globalThis, REGISTRY) ?? new Map();
  Reflect.defineProperty(globalThis, REGISTRY, { value: keys });
  const key = keys.get(name) ?? Extensions.key<T>(name);
  keys.set(name, key);
  return key;
}
