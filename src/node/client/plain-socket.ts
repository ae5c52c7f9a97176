import { connect, type Socket } from "node:net";
import type { Duplex } from "node:stream";

/** Node's own reads are 64 KiB. Larger ones take a large body through with fewer system calls. */
const READ_BYTES = 256 * 1024;

/** Every socket reads into this, and each read is copied out before the next. */
let shared: Uint8Array | undefined;

/**
 * Buffers of full reads that have been passed on. Reads are full when the process cannot keep up, and a new buffer for
 * each would then make V8 collect its whole heap several times a second.
 */
const spare: ArrayBufferLike[] = [];
const MOST_SPARE = 16;

const plainSockets = new WeakSet<Duplex>();

export function isPlainSocket(socket: Duplex): boolean {
  return plainSockets.has(socket);
}

/** Takes bytes that a socket has read and nobody needs. If they end a full read, its buffer serves for a later one. */
export function recycleRead(socket: Duplex, { buffer, byteOffset, length }: Uint8Array): void {
  const endsFullRead = byteOffset + length === READ_BYTES && buffer.byteLength === READ_BYTES;
  if (endsFullRead && isPlainSocket(socket) && spare.length < MOST_SPARE) spare.push(buffer);
}

/**
 * A TCP connection for which Node does not allocate 64 KiB at each read. Never give it away, or put HTTP/2 on it: if a
 * closed session is collected during a read, Node hands that session's buffer to this socket, fails an assertion and ends
 * the process.
 */
export function connectPlainly(host: string, port: number): Socket {
  shared ??= new Uint8Array(READ_BYTES);
  const callback = (length: number, buffer: Uint8Array): boolean => {
    const reused = length === READ_BYTES ? spare.pop() : undefined;
    const bytes = reused === undefined ? Buffer.allocUnsafe(length) : Buffer.from(reused);
    bytes.set(buffer.subarray(0, length));
    return socket.push(bytes);
  };
  const socket = connect({ host, port, onread: { buffer: shared, callback } });
  plainSockets.add(socket);
  return socket;
}
