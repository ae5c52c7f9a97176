/** Where things lie in the 64 KiB that a kernel works in. The AssemblyScript imports this file too. */

/** 256 bytes: 1 for each byte of a token. */
export const TOKEN_TABLE = 0;
/** 256 bytes: 1 for each byte of a host's name. */
export const HOST_TABLE = 256;
/** 1,024 bytes: a hash table of name ids. */
export const NAME_SLOTS = 512;
/** 64 bytes for each of 128 ids: the name in lower case, and a colon. */
export const NAME_RECORDS = 1536;
/** Two lists of up to sixteen rows, as `known-words.ts` writes them. */
export const METHOD_WORDS = 9728;
export const OPTION_WORDS = 10240;
export const WORD_BYTES = 16;
/** 256 bytes for each of up to 64 states: the state that each byte leads to. */
export const TRANSITIONS = 10752;
/** Numbers of 32 bits, in which a run leaves what it found. */
export const FOUND = 27136;
/** A copy of some input, and then a NUL that stops every loop, so that none tests for the end. */
export const WINDOW = 36864;
/** Enough for most heads, and little enough that a large body behind one is not copied with it. */
export const WINDOW_BYTES = 8192;
export const MEMORY_BYTES = 65536;

// The indexes of the numbers at FOUND. The first eight start each run at 0.
/** 1 where the target had one of the bytes 80 to FF. */
export const HIGH_BYTES = 0;
// 1 to 4 are the ids of the names that the parser obeys. Each holds the number of a line under that name.
/** 1 where one of those names had a second line. */
export const HAS_REPEATS = 5;
/** How many bytes of a host's name the value of `Host` began with. */
export const HOST_NAME_LENGTH = 6;
/** 1 where those were all of it. */
export const HOST_IS_A_NAME = 7;
/** The row of `METHOD_WORDS` that the first bytes matched, where the run began at `REQUEST_START`. */
export const METHOD_ROW = 8;
/** The row of `OPTION_WORDS` that the value of `Connection` matched, where there was one. */
export const OPTION_ROW = 9;
export const LAST_STATE = 10;
export const MARK_COUNT = 11;
/** A mark for each line that ended, as `line-mark.ts` describes. A line has four bytes at least. */
export const FIRST_MARK = 12;
