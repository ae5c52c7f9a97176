import { checkKeys, readLimit, wrongType } from "../../internal/arguments.js";

/** Departures from RFC 9112 that a parser can be told to accept. */
export interface Leniency {
  /** LF alone may end a line of the head, though never of chunk framing or trailers. On by default for responses. */
  bareLf?: boolean | undefined;
  /** A folded value is unfolded to one SP. On by default for responses. */
  obsFold?: boolean | undefined;
  /** Blanks between a name and its colon are removed. On by default for responses. */
  spaceBeforeColon?: boolean | undefined;
  /** Blanks may follow a chunk size. On by default for responses. */
  chunkSizePadding?: boolean | undefined;
  /** A control byte in a value, other than NUL, CR and LF, becomes SP. */
  controlBytes?: boolean | undefined;
  /** In a response with both framing fields, chunked wins, the length is dropped and the connection ends. */
  lengthWithChunked?: boolean | undefined;
  /** An HTTP/1.1 request may lack `Host`. */
  missingHost?: boolean | undefined;
  /**
   * A line of a response's head that is no field, for want of a colon or of a valid name, is skipped along with any
   * lines that fold it. One that could be read as `Content-Length` or `Transfer-Encoding` is still refused.
   */
  invalidLines?: boolean | undefined;
}

/** What a parser accepts. `Infinity` lifts a limit. */
export interface ParserOptions {
  /** The most bytes in a head, with its line ends and any empty lines before it; trailers have as many. 64 KiB. */
  maxHeadBytes?: number | undefined;
  /** The most bytes in a request target. 16 KiB. */
  maxTargetBytes?: number | undefined;
  /** The most field lines in a head; trailers have as many. 256. */
  maxFields?: number | undefined;
  /** The most bytes in a chunk's size and extensions. 4 KiB. */
  maxChunkLineBytes?: number | undefined;
  lenient?: Leniency | undefined;
}

/** Options with every default filled in. */
export interface Rules {
  readonly isRequest: boolean;
  readonly maxHeadBytes: number;
  readonly maxTargetBytes: number;
  readonly maxFields: number;
  readonly maxChunkLineBytes: number;
  readonly lenient: { readonly [Name in keyof Leniency]-?: boolean };
}

const OPTIONS = ["maxHeadBytes", "maxTargetBytes", "maxFields", "maxChunkLineBytes", "lenient"];

/** The rules behind each result of `parserOptionsIn`, so that a server need not check them for every connection. */
const rulesByShare = /* @__PURE__ */ new WeakMap<ParserOptions, Rules>();

/** `others` names the options that the caller takes beside the parser's. */
export function rulesFrom(options: ParserOptions, isRequest: boolean, others: readonly string[] = []): Rules {
  const known = rulesByShare.get(options);
  if (known?.isRequest === isRequest) return known;
  checkKeys("The options", options, [...OPTIONS, ...others]);
  const given = options.lenient ?? {};
  const lenient = {
    bareLf: given.bareLf ?? !isRequest,
    obsFold: given.obsFold ?? !isRequest,
    spaceBeforeColon: given.spaceBeforeColon ?? !isRequest,
    chunkSizePadding: given.chunkSizePadding ?? !isRequest,
    controlBytes: given.controlBytes ?? false,
    lengthWithChunked: (given.lengthWithChunked ?? false) && !isRequest,
    missingHost: given.missingHost ?? false,
    invalidLines: (given.invalidLines ?? false) && !isRequest,
  };
  checkKeys("lenient", given, Object.keys(lenient));
  for (const [name, flag] of Object.entries(given)) {
    if (flag !== undefined && typeof flag !== "boolean") throw wrongType(`lenient.${name}`, "a boolean", flag);
  }
  return {
    isRequest,
    maxHeadBytes: readLimit("maxHeadBytes", options.maxHeadBytes, 64 * 1024),
    maxTargetBytes: readLimit("maxTargetBytes", options.maxTargetBytes, 16 * 1024),
    maxFields: readLimit("maxFields", options.maxFields, 256),
    maxChunkLineBytes: readLimit("maxChunkLineBytes", options.maxChunkLineBytes, 4 * 1024),
    lenient,
  };
}

/** The parser's share of a larger set of options, all of which are checked. */
export function parserOptionsIn(options: ParserOptions, isRequest: boolean, others: readonly string[]): ParserOptions {
  const rules = rulesFrom(options, isRequest, others);
  const { isRequest: _, ...share } = rules;
  rulesByShare.set(share, rules);
  return share;
}
