/** Keeps values valid and unchanged at run time, where `private` and `readonly` mean nothing. */

import { invalidArgument } from "./arguments.js";
import { setTypeName } from "./comparable.js";

/** The proof, which only this package holds, that a constructor's arguments were validated. */
export const VALIDATED: unique symbol = /* @__PURE__ */ Symbol("validated");

/** Whether a public constructor's parts come from this package, which has validated them and says so with its proof. */
export function isChecked<Parts>(_parts: unknown, proof: unknown): _parts is Parts {
  return proof === VALIDATED;
}

export function checkValidated(proof: typeof VALIDATED, type: string): void {
  if (proof !== VALIDATED) throw notPublic(type);
}

function notPublic(type: string): Error {
  return invalidArgument(`${type} has no public constructor. Call ${type}.from().`);
}

/**
 * Names a class, and freezes it, its prototype and its constants. An assignment to any member of the class then fails
 * on every instance, so instances need no freezing of their own, which would cost more than making them.
 */
export function seal(type: { prototype: object }, name: string): void {
  setTypeName(type, name);
  for (const constant of Object.values(type)) Object.freeze(constant);
  Object.freeze(type.prototype);
  Object.freeze(type);
}
