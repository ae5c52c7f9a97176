import { invalidArgument } from "../internal/arguments.js";

export const FEATURES = [
  "extension-method",
  "absolute-form",
  "authority-form",
  "asterisk-form",
  "http-1.0",
  "opaque-bytes",
  "connection-options",
  "upgrade",
  "interim",
  "until-close",
  "name-case",
  "field-padding",
  "leading-zeros",
  "chunked",
  "chunk-extensions",
  "trailers",
] as const;

const TOLERANCES = [
  "empty-lines",
  "raw-target",
  "later-minor-version",
  "no-reason-space",
  "repeated-length",
  "chunk-extension-padding",
  "bare-lf",
  "obs-fold",
  "space-before-colon",
  "chunk-size-padding",
  "control-byte",
  "length-with-chunked",
  "missing-host",
] as const;

/** Something that a valid message may have. Each is generated unless it is left out. */
export type WireFeature = (typeof FEATURES)[number];

/** Something that a sender should not write, but whose meaning is plain. None is generated unless it is asked for. */
export type WireTolerance = (typeof TOLERANCES)[number];

/** Which messages and spellings are generated. */
export interface WireOptions {
  /** Valid features that the code under test does not support. */
  without?: readonly WireFeature[] | undefined;
  /** Departures from the RFCs that the code under test accepts. */
  tolerate?: readonly WireTolerance[] | undefined;
}

/** Tells whether something is to be generated. */
export type Wanted = (name: WireFeature | WireTolerance) => boolean;

function checkNames(option: string, given: readonly string[], known: readonly string[]): void {
  if (Array.isArray(given) && given.every((name) => known.includes(name))) return;
  throw invalidArgument(`${option} must be an array of these: ${known.join(", ")}.`);
}

export function wantedBy({ without = [], tolerate = [] }: WireOptions): Wanted {
  checkNames("without", without, FEATURES);
  checkNames("tolerate", tolerate, TOLERANCES);
  const names = new Set([...FEATURES.filter((name) => !without.includes(name)), ...tolerate]);
  return (name) => names.has(name);
}
