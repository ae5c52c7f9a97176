/**
 * The scanner's states, each named for what the next byte belongs to. `transitions.ts` has the table that joins them.
 * The AssemblyScript imports this file too, so it holds only numbers.
 */

/** In the table: the byte cannot come here. */
export const STUCK = 0;

// In these, a kernel has work of its own to do before it looks at the table.
/** It marks the end of the line before, and takes all the whole field lines that follow. Trailers begin here. */
export const NEW_LINE = 1;
/** It skips to the end of a field value or a reason phrase. */
export const VALUE = 2;
/** It skips to the end of the target. */
export const TARGET = 3;
/** It notes that the target has one of the bytes 80 to FF. */
export const AFTER_HIGH_BYTE = 4;
export const LAST_WITH_WORK = 4;

export const LINE_START = 5;
export const DONE = 6;
export const REQUEST_START = 7;
export const RESPONSE_START = 8;
/** The states from this one on have no name outside the table. */
export const FIRST_UNNAMED = 9;
