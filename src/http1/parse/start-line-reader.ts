import { DEL, HASH, isDigit, SP, ZERO } from "../../bytes/ascii.js";
import { describeByte } from "../../bytes/display.js";
import { isFieldByte, TOKEN_BYTES } from "../../bytes/grammar.js";
import type { HttpErrorCode } from "../../error/codes.js";
import type { HttpError } from "../../error/http-error.js";
import { refusal } from "./refusal.js";
import type { Rules } from "./rules.js";

type Part = "method" | "target" | "version" | "status" | "reason";

const TLS_ALERT = 0x15;
const TLS_HANDSHAKE = 0x16;
const VERSION_SHAPE = "HTTP/#.#";
const REQUEST_LINE = 'A request starts with a line such as "GET /path HTTP/1.1", with single spaces.';
const STATUS_LINE = 'A response starts with a line such as "HTTP/1.1 200 OK", with single spaces.';

/** Checks a request line or a status line (RFC 9112 3 and 4), a byte at a time. Offsets count from the stream's start. */
export class StartLineReader {
  readonly #rules: Rules;
  #part: Part;
  #partLength = 0;
  #method = "";
  #version = "";

  constructor(rules: Rules) {
    this.#rules = rules;
    this.#part = rules.isRequest ? "method" : "version";
  }

  /** Takes any byte but CR and LF. */
  read(byte: number, offset: number): void {
    if (byte === SP && this.#part !== "reason") {
      this.#endPart(offset);
      return;
    }
    this.#check(byte, offset);
    this.#partLength++;
  }

  /** Takes the end of the line. */
  end(offset: number): void {
    if (this.#part === "method" || this.#part === "target") {
      throw this.#refuse(
        "invalid-start-line",
        offset,
        `The request line ends without ${this.#part === "method" ? "a target" : "a version"}`,
      );
    }
    if (this.#part === "version") {
      this.#checkVersion(offset);
      if (!this.#rules.isRequest)
        throw this.#refuse("invalid-start-line", offset, "The status line ends without a status code");
    }
    if (this.#part === "status" && this.#partLength !== 3) throw this.#badStatus(offset);
  }

  #check(byte: number, offset: number): void {
    const length = this.#partLength;
    switch (this.#part) {
      case "method":
        if (TOKEN_BYTES[byte] !== 1) throw this.#badByte("invalid-method", "The method", byte, offset);
        if (length < 4) this.#method += String.fromCharCode(byte);
        return;
      case "target":
        this.#checkTargetByte(byte, offset);
        return;
      case "version":
        if (
          length >= VERSION_SHAPE.length ||
          (VERSION_SHAPE[length] === "#" ? !isDigit(byte) : VERSION_SHAPE.charCodeAt(length) !== byte)
        ) {
          throw this.#badVersion(byte, offset);
        }
        this.#version += String.fromCharCode(byte);
        return;
      case "status":
        if (length === 3 || !isDigit(byte) || (length === 0 && byte === ZERO)) throw this.#badStatus(offset);
        return;
      case "reason":
        if (!isFieldByte(byte)) throw this.#badByte("invalid-reason", "The reason phrase", byte, offset);
    }
  }

  #checkTargetByte(byte: number, offset: number): void {
    const rules = this.#rules;
    if (this.#partLength >= rules.maxTargetBytes) {
      const problem = `The target is longer than ${rules.maxTargetBytes} bytes`;
      throw refusal(rules, "target-too-long", offset, problem, "Move data to the body, or raise maxTargetBytes.");
    }
    if (byte === HASH)
      throw refusal(
        rules,
        "invalid-target",
        offset,
        "The target has a fragment",
        "A fragment is never sent; remove it.",
      );
    if (byte < SP || byte === DEL) {
      throw refusal(
        rules,
        "invalid-target",
        offset,
        `The target cannot hold ${describeByte(byte)}`,
        "Percent-encode it.",
      );
    }
  }

  #endPart(offset: number): void {
    const part = this.#part;
    if (part === "status" && this.#partLength !== 3) throw this.#badStatus(offset);
    if (this.#partLength === 0)
      throw this.#refuse("invalid-start-line", offset, `There is a space where the ${part} should start`);
    if (part === "version") {
      this.#checkVersion(offset);
      if (this.#rules.isRequest) throw this.#refuse("invalid-start-line", offset, "There is a space after the version");
    }
    this.#part =
      part === "method" ? "target" : part === "target" ? "version" : part === "version" ? "status" : "reason";
    this.#partLength = 0;
  }

  #checkVersion(offset: number): void {
    const version = this.#version;
    if (/^HTTP\/1\.\d$/.test(version)) return;
    if (!/^HTTP\/[02-9](\.\d)?$/.test(version))
      throw this.#refuse("invalid-version", offset, "The version is cut short");
    const start = offset - version.length;
    if (this.#method === "PRI" && version === "HTTP/2.0") {
      throw refusal(
        this.#rules,
        "unsupported-version",
        start,
        "This is the HTTP/2 connection preface",
        "Use HTTP/1.1.",
      );
    }
    throw refusal(this.#rules, "unsupported-version", start, `${version} is not supported`, "Use HTTP/1.1.");
  }

  #badVersion(byte: number, offset: number): HttpError {
    if (!this.#rules.isRequest) return this.#badByte("invalid-version", "The version", byte, offset);
    const problem = 'What follows the target is no version such as "HTTP/1.1"';
    return refusal(this.#rules, "invalid-version", offset, problem, "If the target has a space, write it as %20.");
  }

  #badByte(code: HttpErrorCode, subject: string, byte: number, offset: number): HttpError {
    const isFirst = this.#partLength === 0 && this.#part !== "reason";
    if (isFirst && (byte === TLS_HANDSHAKE || byte === TLS_ALERT)) {
      const problem = "This is a TLS handshake, not plain HTTP";
      return refusal(
        this.#rules,
        "tls-handshake",
        offset,
        problem,
        "Use TLS on both ends or on neither; check http:// against https://.",
      );
    }
    // An HTTP/2 server opens with a SETTINGS frame, whose length starts with a zero byte (RFC 9113 3.4).
    if (isFirst && byte === 0 && !this.#rules.isRequest) {
      return refusal(
        this.#rules,
        "unsupported-version",
        offset,
        "This looks like the HTTP/2 connection preface",
        "Use a server that speaks HTTP/1.1.",
      );
    }
    return this.#refuse(code, offset, `${subject} cannot hold ${describeByte(byte)}`);
  }

  #badStatus(offset: number): HttpError {
    return this.#refuse("invalid-status", offset, "The status code is not three digits from 100 to 999");
  }

  #refuse(code: HttpErrorCode, offset: number, problem: string): HttpError {
    return refusal(this.#rules, code, offset, problem, this.#rules.isRequest ? REQUEST_LINE : STATUS_LINE);
  }
}
