/**
 * The one way for this package to reach a class's private state from outside it. A static member under this key holds
 * a few functions. The class's file takes them with `takeInternal`, and exports them by name.
 */
export const INTERNAL: unique symbol = /* @__PURE__ */ Symbol("internal");

/** Gives a class's internal functions, and empties the member, so that reflection cannot find them. */
export function takeInternal<Functions>(type: { readonly [INTERNAL]: Functions }): Functions {
  const functions = type[INTERNAL];
  // After a `delete`, V8 would look up each static member of the class in a dictionary.
  Reflect.set(type, INTERNAL, undefined);
  return functions;
}
