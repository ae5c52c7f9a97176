import { CR } from "../../bytes/ascii.js";

/** Each search copies this, since filling a new array showed in the profile of a small upload. */
const NO_FOLLOWERS: readonly number[] = /* @__PURE__ */ Array.from({ length: 64 }, () => 0);

/**
 * Finds a multipart delimiter in bytes. It looks at one pair of bytes in each stretch of the delimiter's length, and
 * passes over the stretch unless the delimiter holds that pair. Only the first byte of a delimiter is a CR, so no byte
 * is compared twice, and the worst case is linear.
 */
export class DelimiterSearch {
  readonly #delimiter: string;
  /** For each byte modulo 64, a bit for each byte that follows it in the delimiter. A shift counts modulo 32. */
  readonly #followers = NO_FOLLOWERS.slice();

  constructor(boundary: string) {
    const delimiter = `\r\n--${boundary}`;
    this.#delimiter = delimiter;
    const followers = this.#followers;
    for (let at = 1, before = CR; at < delimiter.length; at++) {
      const byte = delimiter.charCodeAt(at);
      followers[before & 63] = (followers[before & 63] ?? 0) | (1 << byte);
      before = byte;
    }
  }

  get length(): number {
    return this.#delimiter.length;
  }

  /** Whether the delimiter is at `start`, as far as the bytes reach on either side. */
  matches(bytes: Uint8Array, start: number): boolean {
    const end = Math.min(start + this.#delimiter.length, bytes.length);
    for (let at = Math.max(start, 0); at < end; at++)
      if (bytes[at] !== this.#delimiter.charCodeAt(at - start)) return false;
    return true;
  }

  /** Where the next delimiter starts, even one that the end of the bytes cuts short. Without one, their length. */
  find(bytes: Uint8Array, from: number): number {
    const stride = this.#delimiter.length - 1;
    const { length } = bytes;
    for (let end = from; end < length; ) {
      end = this.#skipStretches(bytes, end + stride, stride);
      for (let at = end - stride; at < end && at < length; at++)
        if (bytes[at] === CR && this.matches(bytes, at)) return at;
    }
    return length;
  }

  /** Where the next stretch ends that a delimiter may start in. This loop is a third faster on its own. */
  #skipStretches(bytes: Uint8Array, firstEnd: number, stride: number): number {
    const followers = this.#followers;
    const { length } = bytes;
    let end = firstEnd;
    while (end < length && ((followers[(bytes[end - 1] ?? 0) & 63] ?? 0) & (1 << (bytes[end] ?? 0))) === 0)
      end += stride;
    return end;
  }
}
