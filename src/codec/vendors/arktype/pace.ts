import { isMany } from "../large-value.js";
import { Scale } from "../scale.js";

const PIECES_PER_YIELD = 64;
const LONGEST_SMALL_TEXT = 2048;

/** Also tells a run that goes piece by piece when to make room for a pause. */
export class Pace extends Scale {
  pieces = 0;

  /** Counts a piece that was weighed, and says whether to yield before it: every so often, and before any that is not small. */
  isDue(piece?: unknown): boolean {
    if (++this.pieces % PIECES_PER_YIELD === 0) return true;
    if (typeof piece === "string") return piece.length > LONGEST_SMALL_TEXT;
    return typeof piece === "object" && (this.isHeavy(piece, true) || isMany(piece));
  }
}
