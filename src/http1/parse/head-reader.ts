import { COLON, CR, isBlank, LF, NUL, trimBlanks } from "../../bytes/ascii.js";
import { ByteBuffer } from "../../bytes/byte-buffer.js";
import { describeByte } from "../../bytes/display.js";
import { findNonFieldByte, isFieldByte, skipBlanks, TOKEN_BYTES } from "../../bytes/grammar.js";
import type { HttpErrorCode } from "../../error/codes.js";
import type { HttpError } from "../../error/http-error.js";
import { fieldLine } from "../../header/field-line.js";
import { FieldList } from "../../header/field-list.js";
import { checkedValue } from "../../header/header-value.js";
import type { Head } from "./head.js";
import type { InputQueue } from "./input-queue.js";
import { allowWith, refusal } from "./refusal.js";
import type { Rules } from "./rules.js";
import { StartLineReader } from "./start-line-reader.js";

type State = "before-start" | "start-line" | "line-start" | "name" | "before-colon" | "value";

/** Where a field lies in the bytes that were read. A folded one spans lines. */
interface Span {
  readonly start: number;
  nameEnd: number;
  colon: number;
  end: number;
}

const FIELD_LINE = 'A field line is "Name: value", and an empty line ends the fields.';

/**
 * The plain path: reads a head or a trailer section a byte at a time (RFC 9112 2.2 and 5). It refuses at the first byte
 * that cannot be right, so the outcome is the same however the input was split.
 */
export class HeadReader {
  readonly #rules: Rules;
  readonly #offset: number;
  /** Absent for trailers. */
  readonly #startLine: StartLineReader | undefined;
  readonly #raw = new ByteBuffer();
  readonly #spans: Span[] = [];
  #span: Span | undefined;
  #state: State;
  #isAfterCr = false;
  #lineNumber = 1;
  #startLineStart = 0;
  #startLineEnd = 0;

  constructor(rules: Rules, offset: number, section: "head" | "trailers") {
    this.#rules = rules;
    this.#offset = offset;
    this.#startLine = section === "head" ? new StartLineReader(rules) : undefined;
    this.#state = section === "head" ? "before-start" : "line-start";
  }

  /** Whether anything but whole empty lines was read. */
  get hasBegun(): boolean {
    return this.#state !== "before-start" || this.#isAfterCr;
  }

  /** Reads as far as it can, and gives the section once its empty line is there. */
  read(input: InputQueue): Head | undefined {
    while (input.hasByte()) if (this.#readByte(input.readByte())) return this.#finish();
    return undefined;
  }

  /** Gives up, and hands back every byte that was read. */
  takeBytes(): Uint8Array {
    return this.#raw.take();
  }

  #readByte(byte: number): boolean {
    const at = this.#raw.length;
    this.#raw.push(byte);
    if (at >= this.#rules.maxHeadBytes) {
      const problem = `The ${this.#startLine ? "head" : "trailer section"} is longer than ${this.#rules.maxHeadBytes} bytes`;
      throw this.#refuse("head-too-large", at, problem, "Send less, or raise maxHeadBytes.");
    }
    if (this.#isAfterCr) {
      if (byte !== LF)
        throw this.#refuse("bare-cr", at - 1, `${this.#line} has a CR that no LF follows`, "End lines with CRLF.");
      this.#isAfterCr = false;
      return this.#endLine(at - 1);
    }
    if (byte === LF) {
      if (this.#startLine && this.#rules.lenient.bareLf) return this.#endLine(at);
      const remedy = this.#startLine
        ? "For hand-written input, pass { lenient: { bareLf: true } }."
        : "Trailers always need CRLF.";
      throw this.#refuse("bare-lf", at, `${this.#line} ends with LF instead of CRLF`, remedy);
    }
    if (byte === CR) this.#isAfterCr = true;
    else this.#readContent(byte, at);
    return false;
  }

  #readContent(byte: number, at: number): void {
    if (this.#state === "value") {
      this.#readValue(byte, at);
    } else if (this.#state === "before-start" || this.#state === "start-line") {
      if (this.#state === "before-start") this.#startLineStart = at;
      this.#state = "start-line";
      this.#startLine?.read(byte, this.#offset + at);
    } else if (this.#state === "line-start" && isBlank(byte)) {
      this.#readFold(at);
    } else {
      this.#readName(this.#state === "line-start" || !this.#span ? this.#beginField(at) : this.#span, byte, at);
    }
  }

  #readFold(at: number): void {
    if (this.#span === undefined) {
      throw this.#refuse(
        "obs-fold",
        at,
        `${this.#line} starts with a blank, and there is no field for it to continue`,
        "Remove the indentation.",
      );
    }
    if (!this.#rules.lenient.obsFold) {
      throw this.#refuse(
        "obs-fold",
        at,
        `${this.#line} starts with a blank, which folds the value above`,
        allowWith("obsFold"),
      );
    }
    this.#state = "value";
  }

  #beginField(at: number): Span {
    if (this.#spans.length >= this.#rules.maxFields) {
      throw this.#refuse(
        "too-many-fields",
        at,
        `There are more than ${this.#rules.maxFields} fields`,
        "Send fewer, or raise maxFields.",
      );
    }
    this.#span = { start: at, nameEnd: at, colon: at, end: at };
    this.#spans.push(this.#span);
    this.#state = "name";
    return this.#span;
  }

  #readName(span: Span, byte: number, at: number): void {
    if (this.#state === "name" && TOKEN_BYTES[byte] === 1) {
      span.nameEnd = at + 1;
    } else if (isBlank(byte)) {
      this.#state = "before-colon";
    } else if (byte !== COLON) {
      const isGap = this.#state === "before-colon";
      const problem = `${this.#line} has ${isGap ? "a blank" : describeByte(byte)} in its field name`;
      throw this.#refuse("invalid-header-name", isGap ? span.nameEnd : at, problem, FIELD_LINE);
    } else if (span.nameEnd === span.start) {
      throw this.#refuse("invalid-header-name", at, `${this.#line} has no field name before its colon`, FIELD_LINE);
    } else if (this.#state === "before-colon" && !this.#rules.lenient.spaceBeforeColon) {
      throw this.#refuse(
        "space-before-colon",
        span.nameEnd,
        `${this.#line} has a blank before its colon`,
        allowWith("spaceBeforeColon"),
      );
    } else {
      span.colon = at;
      this.#state = "value";
    }
  }

  #readValue(byte: number, at: number): void {
    if (isFieldByte(byte) || (byte !== NUL && this.#rules.lenient.controlBytes)) return;
    const remedy = byte === NUL ? "Remove it." : allowWith("controlBytes");
    throw this.#refuse(
      "invalid-header-value",
      at,
      `${this.#line} has ${describeByte(byte)} in its field value`,
      remedy,
    );
  }

  /** Whether that was the section's last line. */
  #endLine(at: number): boolean {
    if (this.#state === "line-start") return true;
    if (this.#state === "name" || this.#state === "before-colon") {
      throw this.#refuse("invalid-header-name", at, `${this.#line} has no colon`, FIELD_LINE);
    }
    if (this.#state === "start-line") {
      this.#startLine?.end(this.#offset + at);
      this.#startLineEnd = at;
    }
    if (this.#span !== undefined) this.#span.end = at;
    if (this.#state !== "before-start") this.#state = "line-start";
    this.#lineNumber++;
    return false;
  }

  #finish(): Head {
    const raw = this.#startLine || this.#span ? this.#raw.text() : "";
    const lines = this.#spans.map(({ start, nameEnd, colon, end }) =>
      fieldLine(raw.slice(start, nameEnd), checkedValue(mendValue(raw.slice(colon + 1, end)), false)),
    );
    return {
      bytes: raw.slice(this.#startLineStart, this.#startLineEnd),
      lineEnd: this.#startLineEnd - this.#startLineStart,
      fields: new FieldList(lines),
      offset: this.#offset + this.#startLineStart,
      places: this.#spans.map(({ start, colon }) => ({
        line: this.#offset + start,
        value: this.#offset + skipBlanks(raw, colon + 1),
      })),
      usual: 0,
      length: -1,
    };
  }

  get #line(): string {
    return `${this.#startLine ? "Line" : "Trailer line"} ${this.#lineNumber}`;
  }

  #refuse(code: HttpErrorCode, at: number, problem: string, remedy: string): HttpError {
    return refusal(this.#rules, code, this.#offset + at, problem, remedy);
  }
}

/** Trims, turns control bytes into SP, and each fold, with the blanks around it, into one SP (RFC 9112 5.2). */
function mendValue(value: string): string {
  if (findNonFieldByte(value) < 0) return trimBlanks(value);
  const lines = value.split("\n").map((line) => trimBlanks(line.replace(/[^\t\x20-\x7e\x80-\xff]/g, " ")));
  return lines.filter((line) => line !== "").join(" ");
}
