import { describeByte } from "../bytes/display.js";
import type { HttpErrorCode } from "../error/codes.js";
import { HttpError } from "../error/http-error.js";
import { describeType } from "../internal/arguments.js";

/** Why some input is invalid. It has no stack, so `tryFrom` pays nothing for it, and it never quotes the input. */
export class Flaw {
  constructor(
    /** A clause that follows "is invalid:". */
    readonly problem: string,
    readonly offset?: number,
  ) {}

  static ofByte(part: string, text: string, offset: number, remedy = "percent-encode it"): Flaw {
    return new Flaw(`${part} cannot hold ${describeByte(text.charCodeAt(offset))}; ${remedy}`, offset);
  }

  static ofType(input: unknown): Flaw {
    return new Flaw(`it must be a string or bytes, not ${describeType(input)}`);
  }

  toError(subject: string, code: HttpErrorCode): HttpError {
    const where = this.offset === undefined ? "" : ` (byte ${this.offset})`;
    return new HttpError(`${subject} is invalid: ${this.problem}${where}.`, { code, offset: this.offset });
  }
}
