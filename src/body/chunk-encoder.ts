import { NO_BYTES } from "../bytes/byte-buffer.js";
import { encodeUtf8, findLoneSurrogate, isBytes } from "../bytes/byte-string.js";
import { HttpError } from "../error/http-error.js";
import { wrongType } from "../internal/arguments.js";

function loneSurrogate(offset: number): HttpError {
  return new HttpError(
    `The text of the body has half of a surrogate pair at index ${offset}, which UTF-8 cannot carry. Mend it, or call toWellFormed() first.`,
    { code: "invalid-text", offset },
  );
}

function isHighSurrogate(code: number): boolean {
  return code >= 0xd800 && code <= 0xdbff;
}

/** Turns what a stream gives into bytes. A string becomes UTF-8, and may end in the middle of a surrogate pair. */
export class ChunkEncoder {
  /** The first half of a pair, which waits for the next string. */
  #half = "";
  /** How much text has been encoded. */
  #offset = 0;

  /** The bytes for one result of a reader or an iterator, or `undefined` at the end. */
  bytesOf({ done, value }: { done?: boolean | undefined; value?: unknown }): Uint8Array | undefined {
    if (done) return this.#withoutHalf(undefined);
    if (isBytes(value)) return value.length === 0 ? value : this.#withoutHalf(value);
    if (typeof value === "string") return this.#encode(this.#half + value);
    throw wrongType("Each chunk of a body", "a Uint8Array or a string", value);
  }

  #withoutHalf<T>(next: T): T {
    if (this.#half !== "") throw loneSurrogate(this.#offset);
    return next;
  }

  #encode(text: string): Uint8Array {
    const whole = isHighSurrogate(text.charCodeAt(text.length - 1)) ? text.slice(0, -1) : text;
    const lone = findLoneSurrogate(whole);
    if (lone >= 0) throw loneSurrogate(this.#offset + lone);
    this.#half = text.slice(whole.length);
    this.#offset += whole.length;
    return whole === "" ? NO_BYTES : encodeUtf8(whole);
  }
}
