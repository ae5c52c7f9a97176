import { hasMembers } from "../internal/plain-object.js";
import { Body, type BodySource } from "./body.js";
import { isStreamed } from "./streamed.js";

/** The streams in what a codec is given: the value itself, or the body of each part in a list. */
export function streamsIn(value: unknown): object[] {
  // A getter may open its stream only when it is asked.
  const bodyOf = (part: unknown): unknown => hasMembers(part) && Object.getOwnPropertyDescriptor(part, "body")?.value;
  const bodies = Array.isArray(value) ? value.map(bodyOf) : [value];
  return bodies.filter(isStreamed);
}

/** Lets go of a value that nobody will read, if it is a stream. */
export function release(value: unknown, reason: unknown): void {
  // A cancel reads no chunk, so their type does not matter.
  if (isStreamed(value)) void Body.from(value as BodySource).cancel(reason);
}
