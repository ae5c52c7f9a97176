// Inputs are Latin-1 strings, a character for each byte.
import fc from "fast-check";

const MAX_INPUT_BYTES = 4096;
const EDGE_BYTES = '\0\t\n\r "#%*,-./09:;=?@[\\]\x7f\x80\xa0\xff';

const pick = (list, number) => list[number % list.length];
const sliceOf = (text, number) => text.slice(number % (text.length + 1)).slice(0, 1 + ((number >> 16) % 48));

/** Each gives how many bytes to remove at a place, and what to put there. */
const EDITS = [
  (_, number) => [1, String.fromCharCode(number & 0xff)],
  (_, number) => [0, String.fromCharCode(number & 0xff)],
  (_, number) => [number & 1, pick(EDGE_BYTES, number >> 1)],
  ({ rest }, number) => [1, String.fromCharCode(rest.charCodeAt(0) ^ (1 << (number & 7)))],
  (_, number) => [1 + (number % 3), ""],
  (_, number) => [1 + (number % 64), ""],
  ({ words }, number) => [0, pick(words, number)],
  ({ words }, number) => [(number >> 16) % 12, pick(words, number)],
  ({ other }, number) => [0, sliceOf(other, number)],
  ({ other, rest }, number) => [rest.length, other.slice(number % (other.length + 1))],
  ({ rest }, number) => [0, rest.slice(0, 1 + (number % 8)).repeat(1 << ((number >> 8) % 9))],
];

const number = fc.noBias(fc.nat());

/** Which inputs to start from, and the edits to make. */
export const arbitraryMutation = fc.tuple(
  number,
  number,
  fc.array(fc.tuple(number, number, number), { minLength: 1, maxLength: 3 }),
);

export function mutate([first, second, edits], corpus, words) {
  let input = pick(corpus, first);
  for (const [kind, place, argument] of edits) {
    const at = place % (input.length + 1);
    const rest = input.slice(at);
    const [removed, inserted] = pick(EDITS, kind)({ rest, words, other: pick(corpus, second) }, argument);
    input = input.slice(0, at) + inserted + rest.slice(removed);
  }
  return input.slice(0, MAX_INPUT_BYTES);
}
