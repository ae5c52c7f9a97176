import { hexByte } from "../bytes/ascii.js";
import { isBytes } from "../bytes/byte-string.js";
import { INSPECT, REDACTED } from "../bytes/display.js";
import { invalidArgument, toUtf8Bytes, wrongType } from "../internal/arguments.js";
import { secretContents } from "../internal/comparable.js";
import { checkValidated, seal, VALIDATED } from "../internal/sealed.js";

const MASK = "********";
const SHOWN_BY_MASK = 4;
const SHORTEST_WITH_A_TAIL = 16;

function checkText(text: string): string {
  if (typeof text !== "string") throw wrongType("A secret", "a string", text);
  return text;
}

export function checkLabel(label: string): string {
  if (typeof label !== "string") throw wrongType("The label of a secret", "a string", label);
  return label;
}

/** A copy of a hash key, as bytes. */
export function readHashKey(key: string | Uint8Array): Uint8Array<ArrayBuffer> {
  if (typeof key !== "string" && !isBytes(key)) throw wrongType("The hash key", "a string or bytes", key);
  if (key.length === 0) throw invalidArgument("The hash key is empty. Pass 32 random bytes, and keep them private.");
  return typeof key === "string" ? toUtf8Bytes(key) : new Uint8Array(key);
}

/**
 * Text that stays out of logs. `console.log`, `JSON.stringify` and `toString()` all give its printed form, and only
 * `expose()` gives the text.
 *
 * @example
 * `${Secret.from("hunter2")}`; // "[REDACTED]"
 */
export class Secret {
  readonly #text: string;
  readonly #printed: string;
  /** @internal */
  declare readonly comparable: object;

  private constructor(proof: typeof VALIDATED, text: string, printed: string) {
    checkValidated(proof, "Secret");
    this.#text = text;
    this.#printed = printed;
    this.comparable = secretContents(printed, text);
  }

  /** A secret that prints as `[REDACTED]`. */
  static from(text: string): Secret {
    return new Secret(VALIDATED, checkText(text), REDACTED);
  }

  /**
   * A secret that prints as a fixed text of your choice.
   *
   * @example
   * `${Secret.labelled("hunter2", "<password>")}`; // "<password>"
   */
  static labelled(text: string, label: string): Secret {
    return new Secret(VALIDATED, checkText(text), checkLabel(label));
  }

  /** A secret that prints as eight stars, followed by its last four characters where it has 16 or more. */
  static masked(text: string): Secret {
    const last = Array.from(checkText(text).slice(-2 * SHORTEST_WITH_A_TAIL));
    const tail = last.length < SHORTEST_WITH_A_TAIL ? "" : last.slice(-SHOWN_BY_MASK).join("");
    // A peer may have chosen the tail, and it must not break a log line.
    return new Secret(VALIDATED, text, MASK + tail.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, "*"));
  }

  /** A secret that prints as its HMAC-SHA-256 under `key`, so that log lines about one secret can be matched. */
  static async hashed(text: string, key: string | Uint8Array): Promise<Secret> {
    const bytes = toUtf8Bytes(checkText(text));
    const algorithm = { name: "HMAC", hash: "SHA-256" };
    const imported = await crypto.subtle.importKey("raw", readHashKey(key), algorithm, false, ["sign"]);
    const digest = new Uint8Array(await crypto.subtle.sign("HMAC", imported, bytes));
    return new Secret(VALIDATED, text, `hmac-sha256:${Array.from(digest, hexByte).join("").toLowerCase()}`);
  }

  /** The text itself. */
  expose(): string {
    return this.#text;
  }

  /** Whether both hold the same text. The work depends on the length of `other` alone, never on where they differ. */
  equals(other: Secret | string): boolean {
    const candidate = other instanceof Secret ? other.#text : other;
    if (typeof candidate !== "string") return false;
    const text = this.#text;
    let difference = text.length ^ candidate.length;
    for (let at = 0; at < candidate.length; at++) {
      difference |= text.charCodeAt(at % text.length) ^ candidate.charCodeAt(at);
    }
    return difference === 0;
  }

  /** The printed form. */
  toString(): string {
    return this.#printed;
  }

  /** The printed form. */
  toJSON(): string {
    return this.#printed;
  }

  /** @internal */
  [INSPECT](): string {
    return `Secret(${this.#printed})`;
  }
}

seal(Secret, "Secret");
