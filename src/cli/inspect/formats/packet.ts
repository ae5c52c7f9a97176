/** Takes the link, IP and TCP headers off the packets that tcpdump and Wireshark dump. */

interface Segment {
  /** The ports and the sequence number, which a retransmission repeats. */
  readonly key: string;
  readonly payload: string;
}

/** Where IP starts behind no link header, and behind those of BSD's loopback, Ethernet, Linux, a VLAN and Linux v2. */
const LINK_LENGTHS = [0, 4, 14, 16, 18, 20];
const TCP = 6;

/** RFC 791 3.1, RFC 8200 3 and RFC 9293 3.1. */
function segmentAt(packet: string, ip: number): Segment | undefined {
  const byte = (at: number): number => packet.charCodeAt(ip + at);
  const word = (at: number): number => byte(at) * 256 + byte(at + 1);
  const isV4 = byte(0) >= 0x45 && byte(0) <= 0x4f && byte(9) === TCP;
  if (!isV4 && !(byte(0) >> 4 === 6 && byte(6) === TCP)) return undefined;
  const tcp = isV4 ? (byte(0) & 15) * 4 : 40;
  // A network card that cuts segments itself leaves the length at 0.
  const end = (isV4 ? word(2) : 40 + word(4)) || packet.length;
  const data = tcp + (byte(tcp + 12) >> 4) * 4;
  if (data < tcp + 20 || data > end) return undefined;
  return { key: packet.slice(ip + tcp, ip + tcp + 8), payload: packet.slice(ip + data, ip + end) };
}

function segmentOf(packet: string): Segment | undefined {
  return LINK_LENGTHS.map((length) => segmentAt(packet, length)).find(Boolean);
}

/** What the packets carry, in the order of the dump, or `undefined` where the first is no TCP packet. */
export function payloadOf(packets: string[], notes: Set<string>): string | undefined {
  if (segmentOf(packets[0] ?? "") === undefined) return undefined;
  notes.add("The dump holds packets. Their TCP payloads were joined in the order of the dump.");
  const payloads = new Map<string, string>();
  for (const segment of packets.map(segmentOf)) {
    if (segment === undefined) notes.add("Packets that are not TCP were ignored.");
    else if (segment.payload !== "") payloads.set(segment.key, segment.payload);
  }
  return [...payloads.values()].join("");
}
