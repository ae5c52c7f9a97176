/** The choices that a sender has in writing one message. They are drawn apart from it, so that both shrink well. */
import fc, { type Arbitrary } from "fast-check";
import { blanks, type Casing, casing, either, quotedString, sometimes, token } from "../arbitraries/grammar.js";
import type { Wanted } from "../wire-options.js";

export interface LineStyle {
  readonly casing: Casing;
  readonly beforeColon: string;
  readonly beforeValue: string;
  readonly afterValue: string;
  /** What stands for one SP in the value: itself, a fold or a control byte. */
  readonly space: string;
  readonly end: string;
}

export interface ChunkStyle {
  readonly size: number;
  readonly zeros: string;
  readonly casing: Casing;
  /** Padding and extensions. */
  readonly suffix: string;
}

export interface Style {
  /** What is used where the message allows it. `"implicit"` is no framing field. */
  readonly framing: "implicit" | "length" | "chunked";
  readonly mayRunUntilClose: boolean;
  readonly framingPlace: number;
  readonly lengthZeros: string;
  readonly lengthRepeat: "once" | "lines" | "list";
  readonly codingCasing: Casing;
  readonly addsLengthToChunked: boolean;
  readonly emptyLines: string;
  readonly minorVersion: number;
  readonly dropsReasonSpace: boolean;
  readonly startLineEnd: string;
  readonly headEnd: string;
  readonly lines: readonly LineStyle[];
  readonly chunks: readonly ChunkStyle[];
  readonly lastChunk: ChunkStyle;
}

export const PLAIN_LINE: LineStyle = {
  casing: "same",
  beforeColon: "",
  beforeValue: " ",
  afterValue: "",
  space: " ",
  end: "\r\n",
};

export const PLAIN_CHUNK: ChunkStyle = { size: Number.POSITIVE_INFINITY, zeros: "", casing: "same", suffix: "" };

function lineEnd(wanted: Wanted): Arbitrary<string> {
  return sometimes(wanted("bare-lf"), "\r\n", fc.constant("\n"));
}

function zeros(wanted: Wanted): Arbitrary<string> {
  return sometimes(wanted("leading-zeros"), "", fc.constantFrom("0", "00", "0".repeat(20)));
}

function lineStyle(wanted: Wanted): Arbitrary<LineStyle> {
  const folds = wanted("obs-fold") ? ["\r\n ", "\r\n\t", " \r\n  "] : [];
  const controls = wanted("control-byte") ? ["\x01", "\x0b", "\x1b", "\x7f"] : [];
  return fc.record({
    casing: sometimes<Casing>(wanted("name-case"), "same", casing(), 1),
    beforeColon: sometimes(wanted("space-before-colon"), "", blanks()),
    beforeValue: sometimes(wanted("field-padding"), " ", either(fc.constant(""), blanks())),
    afterValue: sometimes(wanted("field-padding"), "", blanks()),
    space: either(fc.constant(" "), fc.constantFrom(" ", ...folds, ...controls)),
    end: lineEnd(wanted),
  });
}

/** RFC 9112 7.1.1. */
function chunkSuffix(wanted: Wanted): Arbitrary<string> {
  const gap = sometimes(wanted("chunk-extension-padding"), "", blanks());
  const value = either(fc.constant(""), token(), quotedString(wanted("opaque-bytes")));
  const extension = fc
    .tuple(gap, token(), value)
    .map(([gap, name, value]) => `;${gap}${name}${value === "" ? "" : `${gap}=${gap}${value}`}`);
  const extensions = sometimes(wanted("chunk-extensions"), [], fc.array(extension, { minLength: 1, maxLength: 2 }));
  return fc
    .tuple(sometimes(wanted("chunk-size-padding"), "", blanks()), extensions)
    .map(([padding, list]) => padding + list.join(""));
}

export function style(wanted: Wanted): Arbitrary<Style> {
  const size = fc.integer({ min: 1, max: 31 });
  const chunk = fc.record({ size, zeros: zeros(wanted), casing: casing(), suffix: chunkSuffix(wanted) });
  const yes = fc.constant(true);
  return fc.record({
    framing: fc.constantFrom("implicit", "length", wanted("chunked") ? "chunked" : "length"),
    mayRunUntilClose: fc.constant(wanted("until-close")),
    framingPlace: fc.nat(8),
    lengthZeros: zeros(wanted),
    lengthRepeat: sometimes<Style["lengthRepeat"]>(wanted("repeated-length"), "once", fc.constantFrom("lines", "list")),
    codingCasing: sometimes<Casing>(wanted("name-case"), "same", casing()),
    addsLengthToChunked: sometimes(wanted("length-with-chunked"), false, yes),
    emptyLines: sometimes(wanted("empty-lines"), "", fc.constantFrom("\r\n", "\r\n\r\n")),
    minorVersion: sometimes(wanted("later-minor-version"), 1, fc.integer({ min: 2, max: 9 })),
    dropsReasonSpace: sometimes(wanted("no-reason-space"), false, yes, 1),
    startLineEnd: lineEnd(wanted),
    headEnd: lineEnd(wanted),
    lines: fc.array(lineStyle(wanted), { maxLength: 4 }),
    chunks: fc.array(chunk, { maxLength: 4 }),
    lastChunk: chunk,
  });
}
