import fc, { type Arbitrary } from "fast-check";
import { CR } from "../../bytes/ascii.js";
import { shownAs } from "../shown.js";
import { either } from "./grammar.js";

/** Gives the offsets at which to cut some bytes. */
type Cutter = (bytes: Uint8Array) => number[];

/** Keeps a test over a socket quick, whatever the length of the input. */
const MOST_STEPS = 1024;

function everyStep(step: number): Cutter {
  return ({ length }) => {
    const size = Math.max(step, Math.ceil(length / MOST_STEPS));
    return Array.from({ length: Math.floor(length / size) }, (_, index) => (index + 1) * size);
  };
}

function insideLineEnds(bytes: Uint8Array): number[] {
  return [...bytes.keys()].filter((at) => bytes[at - 1] === CR);
}

function cutter(): Arbitrary<Cutter> {
  const anywhere = fc.array(fc.nat(1 << 20), { maxLength: 8 });
  return either<Cutter>(
    anywhere.map((offsets) => (bytes) => offsets.map((offset) => offset % (bytes.length + 1))),
    fc.constantFrom(1, 2, 3, 7, 16).map(everyStep),
    fc.constant(insideLineEnds),
  );
}

function cut(bytes: Uint8Array, cutter: Cutter): Uint8Array[] {
  const ends = [...new Set([...cutter(bytes), bytes.length])].filter((end) => end > 0).sort((a, b) => a - b);
  // The constructor copies, which slice() on a Buffer does not.
  return shownAs(ends.map((end, index) => new Uint8Array(bytes.subarray(ends[index - 1] ?? 0, end))));
}

/** These bytes in pieces: cut anywhere, byte by byte, or between each CR and its LF. No piece is empty. */
export function arbitrarySplit(bytes: Uint8Array): Arbitrary<Uint8Array[]> {
  return cutter().map((how) => cut(bytes, how));
}

/**
 * Adds `pieces`, a split of `bytes`, to each generated value. It shrinks better than `chain` with {@link arbitrarySplit}.
 *
 * @example
 * fc.property(withSplit(arbitraryPipeline("request")), ({ pieces, messages }) => expect(myParseAll(pieces)).toHaveLength(messages.length));
 */
export function withSplit<T extends { readonly bytes: Uint8Array }>(
  source: Arbitrary<T>,
): Arbitrary<T & { readonly pieces: Uint8Array[] }> {
  return fc.tuple(source, cutter()).map(([value, how]) => shownAs({ ...value, pieces: cut(value.bytes, how) }));
}
