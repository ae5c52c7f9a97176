/** Messages that mix end-to-end fields with fields meant for one hop. */
import fc, { type Arbitrary } from "fast-check";
import { casing, insertAt, sometimes, spellList, token } from "../arbitraries/grammar.js";
import { type Meaning, meaning } from "../arbitraries/meanings.js";
import { checkKind, type MessageKind, type PlainField, type PlainMessage } from "../plain-message.js";
import { type WireFeature, type WireOptions, wantedBy } from "../wire-options.js";
import { spell } from "./spelling.js";
import { style } from "./style.js";
import { toWire, type Wire } from "./wire.js";

export interface HopMessage<M extends PlainMessage> {
  readonly wire: Wire<M>;
  /** The names that `Connection` lists, in lower case. */
  readonly nominated: readonly string[];
  readonly endToEnd: { readonly headers: readonly PlainField[]; readonly trailers: readonly PlainField[] };
}

/** Part of every hop-by-hop value. It tells a field that was passed on from one that the proxy wrote for its own hop. */
export const MARK = "73219";

const COMMON: readonly PlainField[] = [
  ["Keep-Alive", `timeout=${MARK}`],
  ["Proxy-Connection", `hop${MARK}`],
  ["Upgrade", `hop/${MARK}`],
];

const STANDARD: Readonly<Record<MessageKind, readonly PlainField[]>> = {
  request: [...COMMON, ["TE", `hop${MARK}`], ["Proxy-Authorization", `Hop ${MARK}`]],
  response: [...COMMON, ["Proxy-Authenticate", `Hop realm="${MARK}"`]],
};

/** A proxy answers or tunnels these itself, or would take them for a place to connect to. */
const NOT_FORWARDED: readonly WireFeature[] = [
  "absolute-form",
  "authority-form",
  "asterisk-form",
  "upgrade",
  "interim",
  "connection-options",
];

export function hopMessage<K extends MessageKind>(
  kind: K,
  options: WireOptions,
  meanings?: Arbitrary<Meaning<PlainMessage<K>>>,
): Arbitrary<HopMessage<PlainMessage<K>>> {
  checkKind(kind);
  const wanted = wantedBy({ ...options, without: [...(options.without ?? []), ...NOT_FORWARDED] });
  const hop = fc.record({
    names: fc.array(
      token().map((text) => `Hop${text}`),
      { maxLength: 3 },
    ),
    option: sometimes<string[]>(true, [], fc.constantFrom(["keep-alive"], ["close"])),
    listStyles: fc.array(fc.tuple(casing(), fc.constantFrom(", ", ",", " ,\t", "\n", ", ,")), { maxLength: 4 }),
    standard: fc.subarray([...STANDARD[kind]]),
    isRepeated: fc.boolean(),
    places: fc.array(fc.nat(15), { maxLength: 12 }),
  });
  return fc.tuple(meanings ?? meaning(kind, wanted), hop, style(wanted)).map(([{ message, method }, choices, how]) => {
    const { names, option, listStyles, standard, isRepeated, places } = choices;
    const listed = names.map((name): PlainField => [name, MARK]);
    // A proxy that matches part of a name would drop these.
    const neighbours = names.map((name): PlainField => [`X-${name}-Kept`, "a"]);
    const connection = spellList([...option, ...names], listStyles).map((value): PlainField => ["Connection", value]);
    const added = [...connection, ...listed, ...standard, ...(isRepeated ? listed : [])];
    const kept = [...message.headers, ...neighbours];
    const headers = added.reduce((all, field, at) => insertAt(all, places[at] ?? all.length, field), kept);
    // RFC 9110 7.6.1 has the listed names removed from the trailers too.
    const hasTrailers = message.trailers.length > 0;
    const trailers = hasTrailers ? [...message.trailers, ...listed] : [];
    return {
      wire: toWire(spell({ message: { ...message, headers, trailers }, method }, how)),
      nominated: names.map((name) => name.toLowerCase()),
      endToEnd: { headers: kept.filter(([name]) => name !== "Host"), trailers: message.trailers },
    };
  });
}
