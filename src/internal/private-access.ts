/**
 * The one way for this package to reach a class's private state from outside it. The class keeps a few functions in a
 * static member under this key, and its file exports them by name. No entry point exports the key or the functions.
 */
export const INTERNAL: unique symbol = /* @__PURE__ */ Symbol("internal");
