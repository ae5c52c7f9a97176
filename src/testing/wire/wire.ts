import fc, { type Arbitrary } from "fast-check";
import { fromByteString } from "../../bytes/byte-string.js";
import { invalidArgument } from "../../internal/arguments.js";
import { meaning } from "../arbitraries/meanings.js";
import { canHaveContent, checkKind, isInterim, type MessageKind, type PlainMessage } from "../plain-message.js";
import { shownAs } from "../shown.js";
import { type Wanted, type WireOptions, wantedBy } from "../wire-options.js";
import { type Spelling, spell } from "./spelling.js";
import { style } from "./style.js";

/** The bytes of one message, with what they mean. */
export interface Wire<M extends PlainMessage = PlainMessage> {
  readonly bytes: Uint8Array;
  /** Fields are in wire order and spelling, framing fields included. */
  readonly message: M;
  /** The method of the request, or of the request that is answered. */
  readonly method: string;
}

/** The bytes that one side sends on a connection, with what they mean. */
export interface Pipeline<M extends PlainMessage = PlainMessage> {
  readonly bytes: Uint8Array;
  /** An interim response is a message of its own. */
  readonly messages: readonly M[];
  /** The offset just past each message. */
  readonly ends: readonly number[];
  /** The method of each request, or of each request that is answered. */
  readonly methods: readonly string[];
}

/** Options for {@link arbitrarySpelling}. */
export interface SpellingOptions extends WireOptions {
  /** For a response, the method of the request that it answers. Defaults to GET. */
  method?: string | undefined;
}

export function toWire<M extends PlainMessage>({ text, message, method }: Spelling<M>): Wire<M> {
  return shownAs({ bytes: fromByteString(text), message: shownAs(message), method });
}

function spelling<K extends MessageKind>(kind: K, wanted: Wanted): Arbitrary<Spelling<PlainMessage<K>>> {
  checkKind(kind);
  return fc.tuple(meaning(kind, wanted), style(wanted)).map(([what, how]) => spell(what, how));
}

/**
 * Valid messages in all their spellings, each with its meaning. The bytes come from the RFC grammar, not from
 * hopwire's encoder.
 *
 * @example
 * fc.assert(fc.property(arbitraryWire("request"), ({ bytes, message }) => myParse(bytes).method === message.method));
 */
export function arbitraryWire<K extends MessageKind>(
  kind: K,
  options: WireOptions = {},
): Arbitrary<Wire<PlainMessage<K>>> {
  return spelling(kind, wantedBy(options)).map(toWire);
}

/**
 * The spellings of one message: case, padding, framing, chunk sizes and extensions. Its framing fields are replaced.
 * Throws `invalid-argument` where no framing can carry its body or trailers.
 */
export function arbitrarySpelling<M extends PlainMessage>(
  message: M,
  options: SpellingOptions = {},
): Arbitrary<Wire<M>> {
  const given: PlainMessage = message;
  const method = "method" in given ? given.method : (options.method ?? "GET");
  const hasTrailers = message.trailers.length > 0;
  if ((hasTrailers || message.body !== "") && !canHaveContent(message, method))
    throw invalidArgument("A message with this method or status has no content. Remove the body and the trailers.");
  if (hasTrailers && message.version === "HTTP/1.0")
    throw invalidArgument("HTTP/1.0 cannot carry trailers. Remove them, or use HTTP/1.1.");
  if (/[^\x00-\xff]/.test(JSON.stringify(message)))
    throw invalidArgument("A plain message has one character for each byte. Write other text as its UTF-8 bytes.");
  return style(wantedBy(options)).map((how) => toWire(spell({ message, method }, how)));
}

/** One to four valid messages on one connection. Only the last may end it, and none is left without a final response. */
export function arbitraryPipeline<K extends MessageKind>(
  kind: K,
  options: WireOptions = {},
): Arbitrary<Pipeline<PlainMessage<K>>> {
  const one = spelling(kind, wantedBy(options));
  // With a minLength in place of the filter, shrinking would never drop the last message.
  const drawn = fc.array(one, { maxLength: 4 }).filter((list) => {
    const last = list.at(-1);
    return last !== undefined && !isInterim(last.message);
  });
  return drawn.map((list) => {
    const all = list.filter(({ isLast }, at) => !isLast || at === list.length - 1);
    let end = 0;
    return shownAs({
      bytes: fromByteString(all.map(({ text }) => text).join("")),
      messages: all.map(({ message }) => message),
      ends: all.map(({ text }) => {
        end += text.length;
        return end;
      }),
      methods: all.filter(({ message }) => !isInterim(message)).map(({ method }) => method),
    });
  });
}
