import { connect, Socket } from "node:net";
import { Readable } from "node:stream";

/** Node's own reads are 64 KiB. Larger ones take a large body through with fewer system calls. */
const READ_BYTES = 256 * 1024;

/** Every socket reads into this, and each read is copied out before the next. */
let shared: Uint8Array | undefined;

/**
 * With `onread`, a socket's own `read` takes more from the kernel at every call, however much is already buffered. A
 * tunnel that is read in small pieces would then buffer without limit.
 */
function readWithBackpressure(this: Socket, size?: number): unknown {
  const isFull = this.readableLength >= Math.max(this.readableHighWaterMark, size ?? 0);
  return (isFull ? Readable : Socket).prototype.read.call(this, size);
}

/** A TCP connection that behaves as any other, but for which Node does not allocate 64 KiB at each read. */
export function connectPlainly(host: string, port: number): Socket {
  shared ??= new Uint8Array(READ_BYTES);
  const callback = (length: number, buffer: Uint8Array): boolean => {
    const bytes = Buffer.allocUnsafe(length);
    bytes.set(buffer.subarray(0, length));
    return socket.push(bytes);
  };
  const socket = connect({ host, port, onread: { buffer: shared, callback } });
  socket.read = readWithBackpressure;
  return socket;
}
