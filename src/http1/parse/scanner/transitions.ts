import { DIGITS, HASH, SP } from "../../../bytes/ascii.js";
import { isFieldByte, TOKEN_BYTES } from "../../../bytes/grammar.js";
import {
  AFTER_HIGH_BYTE,
  DONE,
  FIRST_UNNAMED,
  LINE_START,
  NEW_LINE,
  REQUEST_START,
  RESPONSE_START,
  TARGET,
  VALUE,
} from "./states.js";

/** Some bytes: those of a string, or those that pass a test. */
type Bytes = string | ((byte: number) => boolean);

const isTokenByte = (byte: number): boolean => TOKEN_BYTES[byte] === 1;
const isTargetByte = (byte: number): boolean => byte > SP && byte < 0x7f && byte !== HASH;
const isHighByte = (byte: number): boolean => byte >= 0x80;

/** Writes the strict grammar of a head (RFC 9112 2 to 5) as a table of next states, with 256 bytes for each state. */
export function writeTransitions(table: Uint8Array): void {
  let unnamed = FIRST_UNNAMED;

  /** Leads from one state to another by a run of bytes, one from each of `steps`. */
  const path = (from: number, steps: readonly Bytes[], to: number): void => {
    let state = from;
    for (const [index, bytes] of steps.entries()) {
      const next = index === steps.length - 1 ? to : unnamed++;
      for (let byte = 0; byte < 256; byte++) {
        const isAllowed = typeof bytes === "string" ? bytes.includes(String.fromCharCode(byte)) : bytes(byte);
        if (isAllowed) table[state * 256 + byte] = next;
      }
      state = next;
    }
  };
  const method = unnamed++;
  const targetStart = unnamed++;
  const name = unnamed++;
  const afterStatus = unnamed++;

  path(REQUEST_START, [..."\r\n"], REQUEST_START);
  path(REQUEST_START, [isTokenByte], method);
  path(method, [isTokenByte], method);
  path(method, [" "], targetStart);
  for (const state of [targetStart, TARGET]) {
    path(state, [isTargetByte], TARGET);
    path(state, [isHighByte], AFTER_HIGH_BYTE);
  }
  path(TARGET, [..." HTTP/1.", DIGITS, ..."\r\n"], NEW_LINE);

  path(RESPONSE_START, [..."\r\n"], RESPONSE_START);
  path(RESPONSE_START, [..."HTTP/1.", DIGITS, " ", "123456789", DIGITS, DIGITS], afterStatus);
  path(afterStatus, [" "], VALUE);
  path(afterStatus, [..."\r\n"], NEW_LINE);

  // A kernel takes a whole field line in one stride, so these are for a line that the window's end cuts.
  path(LINE_START, [isTokenByte], name);
  path(name, [isTokenByte], name);
  path(name, [":"], VALUE);
  path(VALUE, [isFieldByte], VALUE);
  path(VALUE, [..."\r\n"], NEW_LINE);
  path(LINE_START, [..."\r\n"], DONE);
}
