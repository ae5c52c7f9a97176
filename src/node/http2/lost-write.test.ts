import { EventEmitter, once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import tls from "node:tls";
import { expect, onTestFinished, test, vi } from "vitest";
import { listen, until } from "../../../test/support/network.js";
import { credentials } from "../../../test/support/tls.js";
import { watchForLostWrite } from "./lost-write.js";

function watch(socket) {
  const onLost = vi.fn();
  watchForLostWrite(socket, onLost);
  return onLost;
}

// Whether Node loses a write depends on the timing of two processes, so these handles only show the state.
test("a write is lost only where TLS waits for it, and the socket under it neither has it nor moves", async () => {
  let written = 0;
  const states = [
    [9, { writeQueueSize: 0, bytesWritten: 1 }],
    [0, { writeQueueSize: 0, bytesWritten: 1 }],
    [9, Object.defineProperty({ writeQueueSize: 0 }, "bytesWritten", { get: () => written++ })],
  ];
  const heard = states.map(([writeQueueSize, _parent]) => {
    const socket = Object.assign(new EventEmitter(), { encrypted: true, _handle: { writeQueueSize, _parent } });
    onTestFinished(() => void socket.emit("close"));
    return watch(socket);
  });
  await until(() => written > 3);
  expect(heard.map(({ mock }) => mock.calls.length)).toEqual([1, 0, 0]);
});

test("a write that a peer is slow to take is not lost, and Node's handles show it", async () => {
  const { port } = await listen(tls.createServer(credentials, (socket) => socket.on("error", () => {})));
  const socket = tls.connect({ port, host: "127.0.0.1", ca: credentials.cert });
  onTestFinished(() => void socket.destroy());
  await once(socket, "secureConnect");
  const onLost = watch(socket);
  socket.write(Buffer.alloc(32 * 2 ** 20));
  await sleep(700);
  const { writeQueueSize, _parent: tcp } = socket._handle;
  expect(Math.min(writeQueueSize, tcp.writeQueueSize, tcp.bytesWritten)).toBeGreaterThan(0);
  expect(onLost).not.toHaveBeenCalled();
});
