import { inspect, isDeepStrictEqual } from "node:util";
import { HttpError } from "hopwire";

export const bytes = (text) => new Uint8Array(Buffer.from(text, "latin1"));
export const latin1 = (array) => Buffer.from(array.buffer, array.byteOffset, array.length).toString("latin1");

export function check(holds, claim) {
  if (!holds) throw new Error(`It is not so that ${claim}.`);
}

export function checkSame(actual, expected, claim) {
  if (isDeepStrictEqual(actual, expected)) return;
  throw new Error(`It is not so that ${claim}:\n${inspect({ actual, expected }, { depth: 8 })}`);
}

/** What can be compared of an error. It throws on anything but an `HttpError` with one of the statuses. */
export function refusal(error, statuses) {
  if (!(error instanceof HttpError && statuses.includes(error.status))) throw error;
  return { code: error.code, status: error.status, offset: error.offset, message: error.message };
}

/** What a call gives, or `undefined` where it refuses with one of the statuses. */
export function unlessRefused(statuses, call) {
  try {
    return call();
  } catch (error) {
    refusal(error, statuses);
    return undefined;
  }
}

/** The input in pieces whose sizes go round and round. */
export function* pieces(input, sizes) {
  for (let at = 0, turn = 0; at < input.length; turn++) {
    const piece = input.subarray(at, at + sizes[turn % sizes.length]);
    at += piece.length;
    yield piece;
  }
}
