import { COLON, CR, isBlank, LF, NUL } from "../../bytes/ascii.js";
import { ByteBuffer } from "../../bytes/byte-buffer.js";
import { isAscii } from "../../bytes/byte-string.js";
import { describeByte } from "../../bytes/display.js";
import { isFieldByte, skipBlanks, TOKEN_BYTES } from "../../bytes/grammar.js";
import type { HttpErrorCode } from "../../error/codes.js";
import type { HttpError } from "../../error/http-error.js";
import { writeLine } from "../../header/field-line.js";
import { FieldSection } from "../../header/field-section.js";
import { type Head, headOf, type Section } from "./head.js";
import type { InputQueue } from "./input-queue.js";
import { mayBeFramingField, mendValue } from "./lenient-lines.js";
import { allowWith, refusal } from "./refusal.js";
import type { Rules } from "./rules.js";
import { StartLineReader } from "./start-line-reader.js";

type State = "before-start" | "start-line" | "line-start" | "name" | "before-colon" | "value" | "invalid-line";

/** Where a field lies in the bytes that were read. A folded one spans lines. */
interface Span {
  readonly start: number;
  nameEnd: number;
  colon: number;
  end: number;
}

const FIELD_LINE = 'A field line is "Name: value", and an empty line ends the fields.';

/**
 * Reads a head or a trailer section that the scanner declined, a byte at a time (RFC 9112 2.2 and 5). It applies the
 * leniencies, and refuses at the first byte that cannot be right, so the outcome is the same for any split.
 */
export class HeadReader {
  readonly #rules: Rules;
  readonly #offset: number;
  /** Absent for trailers. */
  readonly #startLine: StartLineReader | undefined;
  readonly #raw = new ByteBuffer();
  readonly #spans: Span[] = [];
  #span: Span | undefined;
  /** The line that is being skipped, until a line that does not fold it begins. */
  #skipped: { readonly start: number; readonly name: string } | undefined;
  #fieldCount = 0;
  #state: State;
  #isAfterCr = false;
  #lineNumber = 1;
  #startLineStart = 0;
  #startLineEnd = 0;

  /** `begun` is the start of the section, in which the scanner found no fault. */
  constructor(rules: Rules, offset: number, section: Section, begun: string) {
    this.#rules = rules;
    this.#offset = offset;
    this.#startLine = section === "head" ? new StartLineReader(rules) : undefined;
    this.#state = section === "head" ? "before-start" : "line-start";
    for (let at = 0; at < begun.length; at++) this.#readByte(begun.charCodeAt(at));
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

  /** Every byte that was read, as a byte string. */
  get text(): string {
    return this.#raw.text();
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
    } else if (this.#state === "invalid-line") {
      if (byte === NUL) this.#readValue(byte, at);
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
    if (this.#span === undefined && this.#skipsInvalidLines) {
      this.#skipped ??= { start: at, name: this.#line };
      this.#state = "invalid-line";
      return;
    }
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
    this.#endSkipped(at);
    if (this.#fieldCount++ >= this.#rules.maxFields) {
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
      this.#skipOrRefuse(span, isGap ? span.nameEnd : at, problem, byte);
    } else if (span.nameEnd === span.start) {
      this.#skipOrRefuse(span, at, `${this.#line} has no field name before its colon`, byte);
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

  get #skipsInvalidLines(): boolean {
    return this.#startLine !== undefined && this.#rules.lenient.invalidLines;
  }

  /** For a line that `byte` has shown to be no field. */
  #skipOrRefuse(span: Span, at: number, problem: string, byte: number): void {
    if (byte === NUL || !this.#skipsInvalidLines) {
      const hasRemedy = byte !== NUL && this.#startLine !== undefined && !this.#rules.isRequest;
      const remedy = hasRemedy
        ? `${FIELD_LINE} To skip such a line, pass { lenient: { invalidLines: true } }.`
        : FIELD_LINE;
      throw this.#refuse("invalid-header-name", at, problem, remedy);
    }
    this.#spans.pop();
    this.#span = undefined;
    this.#skipped = { start: span.start, name: this.#line };
    this.#state = "invalid-line";
  }

  #endSkipped(end: number): void {
    const skipped = this.#skipped;
    this.#skipped = undefined;
    if (skipped === undefined || !mayBeFramingField(this.#raw.text(skipped.start, end))) return;
    const problem = `${skipped.name} is no field, but could be read as one that says where the body ends`;
    throw this.#refuse("invalid-header-name", skipped.start, problem, FIELD_LINE);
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
    if (this.#state === "line-start") {
      this.#endSkipped(at);
      return true;
    }
    if (this.#span !== undefined && (this.#state === "name" || this.#state === "before-colon"))
      this.#skipOrRefuse(this.#span, at, `${this.#line} has no colon`, CR);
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
    const raw = this.#raw.text();
    const startLine = raw.slice(this.#startLineStart, this.#startLineEnd);
    const lines = this.#spans.map(({ start, nameEnd, colon, end }) =>
      writeLine(raw.slice(start, nameEnd), mendValue(raw.slice(colon + 1, end))),
    );
    const places = this.#spans.map(({ start, colon }) => ({
      line: this.#offset + start,
      value: this.#offset + skipBlanks(raw, colon + 1),
    }));
    const fields = FieldSection.of(lines, `${startLine}\r\n`);
    const known = {
      hasHighBytes: !isAscii(startLine),
      method: undefined,
      connectionFlag: 0,
      hostNameLength: 0,
      isHostAName: false,
    };
    return headOf(fields, this.#offset + this.#startLineStart, known, { received: raw, places });
  }

  get #line(): string {
    return `${this.#startLine ? "Line" : "Trailer line"} ${this.#lineNumber}`;
  }

  #refuse(code: HttpErrorCode, at: number, problem: string, remedy: string): HttpError {
    return refusal(this.#rules, code, this.#offset + at, problem, remedy);
  }
}
