import { concatBytes } from "../bytes/byte-buffer.js";
import { Body } from "./body.js";

/** Reads at least `length` bytes, if there are so many, and gives them with a body that still holds everything. */
export async function lookAhead(body: Body, length: number): Promise<[head: Uint8Array, whole: Body]> {
  const iterator = body[Symbol.asyncIterator]();
  let head: Uint8Array = new Uint8Array(0);
  while (head.length < length) {
    const next = await iterator.next();
    if (next.done) break;
    head = head.length === 0 ? next.value : concatBytes([head, next.value]);
  }
  const unread = [head];
  const rest: AsyncIterator<Uint8Array> = {
    async next() {
      const value = unread.pop();
      return value === undefined ? iterator.next() : { value };
    },
    return: async () => (await iterator.return?.()) ?? { done: true, value: undefined },
  };
  return [head, Body.from({ [Symbol.asyncIterator]: () => rest })];
}
