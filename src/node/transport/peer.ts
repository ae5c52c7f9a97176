import type { Socket } from "node:net";
import type { Peer } from "../../message/peer.js";

export function peerOf(socket: Socket): Peer {
  return Object.freeze({
    address: socket.remoteAddress,
    port: socket.remotePort,
    scheme: "encrypted" in socket && socket.encrypted === true ? "https" : "http",
  });
}
