import { fromByteString, textOf } from "../bytes/byte-string.js";
import { INSPECT } from "../bytes/display.js";
import { HttpError } from "../error/http-error.js";
import { describeType } from "../internal/arguments.js";
import { checkValidated, seal, VALIDATED } from "../internal/sealed.js";

/** Anything that stands for a {@link Version}. */
export type VersionInput = Version | string | Uint8Array;

const bySpelling = new Map<string, Version>();

/**
 * A version of HTTP (RFC 9110 2.5). There is one object for each, so `===` and `switch` work.
 *
 * @example
 * Version.from("HTTP/1.1") === Version.HTTP_11; // true
 */
export class Version {
  static readonly HTTP_09: Version = new Version(VALIDATED, 0, 9);
  static readonly HTTP_10: Version = new Version(VALIDATED, 1, 0);
  static readonly HTTP_11: Version = new Version(VALIDATED, 1, 1);
  static readonly HTTP_2: Version = new Version(VALIDATED, 2, 0);
  static readonly HTTP_3: Version = new Version(VALIDATED, 3, 0);

  readonly #major: number;
  readonly #minor: number;
  readonly #bytes: string;
  /** @internal */
  declare readonly comparable: string;

  private constructor(proof: typeof VALIDATED, major: number, minor: number) {
    checkValidated(proof, "Version");
    const full = `HTTP/${major}.${minor}`;
    this.#major = major;
    this.#minor = minor;
    this.#bytes = major < 2 ? full : `HTTP/${major}`;
    this.comparable = this.#bytes;
    bySpelling.set(full, this).set(this.#bytes, this);
  }

  /** Finds a version by its name; `HTTP/2` and `HTTP/2.0` are the same. Throws `invalid-version` for any other. */
  static from(input: VersionInput): Version {
    const version = Version.tryFrom(input);
    if (version !== undefined) return version;
    const given = typeof input === "object" ? `, not ${describeType(input)}` : "";
    throw new HttpError(`A version must be HTTP/0.9, HTTP/1.0, HTTP/1.1, HTTP/2 or HTTP/3${given}.`, {
      code: "invalid-version",
    });
  }

  /** As {@link Version.from}, but gives `undefined` instead of throwing. */
  static tryFrom(input: VersionInput): Version | undefined {
    return input instanceof Version ? input : bySpelling.get(textOf(input) ?? "");
  }

  /** The digit before the dot. */
  get major(): number {
    return this.#major;
  }

  /** The digit after the dot; 0 for HTTP/2 and HTTP/3. */
  get minor(): number {
    return this.#minor;
  }

  /** -1 where this version is the older one, 1 where it is the newer, else 0. */
  compare(other: VersionInput): number {
    const that = Version.from(other);
    return Math.sign(this.#major - that.#major || this.#minor - that.#minor);
  }

  /** Whether both are the same version. */
  equals(other: VersionInput): boolean {
    return this === Version.tryFrom(other);
  }

  /** The name, such as `HTTP/1.1` or `HTTP/2`. */
  toString(): string {
    return this.#bytes;
  }

  /** The name. */
  toJSON(): string {
    return this.#bytes;
  }

  /** The name, in a new array. */
  toBytes(): Uint8Array<ArrayBuffer> {
    return fromByteString(this.#bytes);
  }

  /** @internal */
  [INSPECT](): string {
    return `Version(${this.#bytes})`;
  }
}

seal(Version, "Version");
