import { endOf, FieldSection, markOf } from "../../../header/field-section.js";
import { END_UNIT } from "../../../header/line-mark.js";
import type { Method } from "../../../method/method.js";
import { type Head, headOf, type Recognised } from "../head.js";
import { DONE, REQUEST_START, RESPONSE_START } from "./states.js";

/** An engine joins two strings with a node of about this many bytes. */
const NODE_BYTES = 32;

/** What the scanner has taken of a head or trailer section that comes in pieces. It lets the scan go on at the next byte. */
export class PartialSection implements Recognised {
  /** The bytes so far, as a byte string. */
  text: string;
  readonly marks: number[];
  /** The state that the kernel stopped in. */
  state: number;
  readonly method: Method | undefined;
  hasHighBytes: boolean;
  connectionFlag: number;
  hostNameLength: number;
  isHostAName: boolean;
  readonly #offset: number;
  #nodes = 0;

  /** It takes over the marks of the first piece. */
  constructor(first: Head, marks: number[], state: number) {
    this.text = first.fields.text;
    this.marks = marks;
    this.state = state;
    this.method = first.method;
    this.hasHighBytes = first.hasHighBytes;
    this.connectionFlag = first.connectionFlag;
    this.hostNameLength = first.hostNameLength;
    this.isHostAName = first.isHostAName;
    this.#offset = first.offset;
  }

  /** Whether anything but whole empty lines was taken. */
  get hasBegun(): boolean {
    return this.state !== REQUEST_START && this.state !== RESPONSE_START;
  }

  /** Adds what one run of the kernel took, and the state that it ended in. */
  add(piece: Head, state: number): void {
    const { fields } = piece;
    const { marks } = this;
    const shift = this.text.length * END_UNIT;
    for (let line = 0; line < fields.marks.length; line++) marks.push((fields.marks[line] ?? 0) + shift);
    this.state = state;
    this.hasHighBytes ||= piece.hasHighBytes;
    this.connectionFlag ||= piece.connectionFlag;
    this.hostNameLength ||= piece.hostNameLength;
    this.isHostAName ||= piece.isHostAName;
    // Copying the text whenever its nodes outweigh it keeps memory and time linear for a peer that sends single bytes.
    if (++this.#nodes * NODE_BYTES < this.text.length) {
      this.text += fields.text;
    } else {
      this.text = [this.text, fields.text].join("");
      this.#nodes = 0;
    }
  }

  finish(last: Head): Head {
    this.add(last, DONE);
    const { text, marks } = this;
    // The kernel has marked only the end of a line that it did not see whole.
    for (let line = 1; line < marks.length; line++) {
      const mark = marks[line] ?? 0;
      if ((mark & (END_UNIT - 1)) === 0) marks[line] = markOf(text, endOf(marks[line - 1] ?? 0), endOf(mark));
    }
    return headOf(new FieldSection(text, marks), this.#offset, this, undefined);
  }
}
