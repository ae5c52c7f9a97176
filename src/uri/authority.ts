import { equalsIgnoringCase } from "../bytes/ascii.js";
import { fromByteString } from "../bytes/byte-string.js";
import { INSPECT, REDACTED } from "../bytes/display.js";
import { secretContents } from "../internal/comparable.js";
import { INTERNAL, takeInternal } from "../internal/private-access.js";
import { checkValidated, seal, VALIDATED } from "../internal/sealed.js";
import { Flaw } from "./flaw.js";
import { portOf, scanHostAndPort, scanUserinfo } from "./host-syntax.js";
import { uriBytesOf } from "./percent-encoding.js";

/** Anything that stands for an {@link Authority}. */
export type AuthorityInput = Authority | string | Uint8Array;

export function parseAuthority(input: unknown): Authority | Flaw {
  if (input instanceof Authority) return input;
  const bytes = uriBytesOf(input);
  if (bytes instanceof Flaw) return bytes;
  const hostStart = scanUserinfo(bytes, 0, bytes.length);
  if (hostStart instanceof Flaw) return hostStart;
  const hostEnd = scanHostAndPort(bytes, hostStart, bytes.length);
  if (hostEnd instanceof Flaw) return hostEnd;
  return hostEnd === hostStart ? new Flaw("it needs a host", hostStart) : checkedAuthority(bytes, hostStart, hostEnd);
}

/**
 * The `[userinfo@]host[:port]` of a URI (RFC 3986 3.2). A password shows as `[REDACTED]` in logs and JSON.
 *
 * @example
 * Authority.from("[::1]:8080").hostname; // "::1"
 */
export class Authority {
  readonly #bytes: string;
  readonly #hostStart: number;
  readonly #hostEnd: number;
  /** @internal */
  declare readonly comparable: string | object;

  private constructor(proof: typeof VALIDATED, bytes: string, hostStart: number, hostEnd: number) {
    checkValidated(proof, "Authority");
    this.#bytes = bytes;
    this.#hostStart = hostStart;
    this.#hostEnd = hostEnd;
    this.comparable = hostStart > 0 ? secretContents(this.toJSON(), bytes) : bytes;
  }

  /** @internal */
  static readonly [INTERNAL] = {
    /** Wraps text that was checked as part of something larger. */
    checkedAuthority: (bytes: string, hostStart: number, hostEnd: number): Authority =>
      new Authority(VALIDATED, bytes, hostStart, hostEnd),
  };

  /** Validates an authority. Throws `invalid-authority` for bad syntax, an empty host or a port above 65535. */
  static from(input: AuthorityInput): Authority {
    const authority = parseAuthority(input);
    if (authority instanceof Flaw) throw authority.toError("The authority", "invalid-authority");
    return authority;
  }

  /** As {@link Authority.from}, but gives `undefined` instead of throwing. */
  static tryFrom(input: AuthorityInput): Authority | undefined {
    const authority = parseAuthority(input);
    return authority instanceof Flaw ? undefined : authority;
  }

  /** What stands before the `@`, still percent-encoded and with any password. */
  get userinfo(): string | undefined {
    return this.#hostStart === 0 ? undefined : this.#bytes.slice(0, this.#hostStart - 1);
  }

  /** The host as it was written. An IPv6 address has its brackets. */
  get host(): string {
    return this.#bytes.slice(this.#hostStart, this.#hostEnd);
  }

  /** The host without the brackets of an IPv6 address, as a socket wants it. */
  get hostname(): string {
    const { host } = this;
    return host.startsWith("[") ? host.slice(1, -1) : host;
  }

  /** The port, where one was written. */
  get port(): number | undefined {
    return portOf(this.#bytes, this.#hostEnd, this.#bytes.length);
  }

  /** All but the userinfo: what a `Host` field carries. */
  get hostAndPort(): string {
    return this.#bytes.slice(this.#hostStart);
  }

  /** Whether both are written alike, the host's case aside. */
  equals(other: AuthorityInput): boolean {
    const that = Authority.tryFrom(other);
    return (
      that !== undefined && this.userinfo === that.userinfo && equalsIgnoringCase(this.hostAndPort, that.hostAndPort)
    );
  }

  /** The authority as it was written, with any password. */
  toString(): string {
    return this.#bytes;
  }

  /** The authority with any password redacted. */
  toJSON(): string {
    const colon = this.userinfo?.indexOf(":") ?? -1;
    return colon < 0 ? this.#bytes : `${this.#bytes.slice(0, colon)}:${REDACTED}@${this.hostAndPort}`;
  }

  /** The authority as it was written, in a new array. */
  toBytes(): Uint8Array<ArrayBuffer> {
    return fromByteString(this.#bytes);
  }

  /** @internal */
  [INSPECT](): string {
    return `Authority(${this.toJSON()})`;
  }
}

export const { checkedAuthority } = takeInternal(Authority);

seal(Authority, "Authority");
