import type { Head, Section } from "./head.js";
import { HeadReader } from "./head-reader.js";
import type { InputQueue } from "./input-queue.js";
import type { Rules } from "./rules.js";
import { type Scan, scanHead } from "./scanner/head-scanner.js";

/** Reads one head or trailer section after another: with the scanner, and with the reader where the scanner declines. */
export class SectionParser {
  readonly #scan: Scan = { partial: undefined, windowStart: 0, windowEnd: 0 };
  #reader: HeadReader | undefined;

  /** Whether anything but whole empty lines was read of the next section. */
  get hasBegun(): boolean {
    return (this.#reader ?? this.#scan.partial)?.hasBegun === true;
  }

  /** The bytes so far of the next section, as a byte string. */
  get begun(): string {
    return (this.#reader ?? this.#scan.partial)?.text ?? "";
  }

  /** Reads as far as it can, and gives the section once its empty line is there. */
  read(input: InputQueue, rules: Rules, section: Section): Head | undefined {
    const scanned = this.#reader === undefined ? scanHead(this.#scan, input, rules, section) : "declined";
    return typeof scanned === "string" ? this.#readSlowly(input, rules, section) : scanned;
  }

  /** Gives up on the section that has begun, and hands back its bytes as a byte string. */
  takeBegun(): string {
    const { begun } = this;
    this.#reader = undefined;
    this.#scan.partial = undefined;
    return begun;
  }

  #readSlowly(input: InputQueue, rules: Rules, section: Section): Head | undefined {
    if (this.#reader === undefined) {
      const begun = this.takeBegun();
      this.#reader = new HeadReader(rules, input.offset - begun.length, section, begun);
    }
    const head = this.#reader.read(input);
    if (head !== undefined) this.#reader = undefined;
    return head;
  }
}
