// The proxy properties, pointed at a real proxy through its sockets.
import { once } from "node:events";
import { createServer, request as send } from "node:http";
import { connect, createServer as createTcpServer } from "node:net";
import { afterAll, expect, test } from "vitest";
import { hopwireReader } from "../../../test/support/readers.js";
import { checkEndToEndIntact, checkHopByHopRemoved } from "../index.js";

const HOP_BY_HOP = ["connection", "keep-alive", "proxy-connection", "te", "upgrade", "proxy-authorization"];
const options = { without: ["extension-method", "field-padding", "trailers"], numRuns: 40 };

async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  afterAll(() => void server.close());
  return server.address().port;
}

const read = hopwireReader("request", { lenient: { missingHost: true } });
let received = null;
const upstream = await listen(
  createTcpServer((socket) => {
    const pieces = [];
    socket.on("data", (piece) => {
      [received] = read([...pieces, piece]).messages;
      pieces.push(piece);
      if (received) socket.end("HTTP/1.1 204 No Content\r\nConnection: close\r\n\r\n");
    });
  }),
);

/** Starts a proxy that sends the headers which a function chooses, and gives a `forward` for it. */
async function through(headersOf) {
  const port = await listen(
    createServer((request, response) => {
      const headers = headersOf(request);
      const onward = send({ host: "127.0.0.1", port: upstream, method: "POST", headers, agent: false });
      request.pipe(onward).on("response", (answer) => answer.pipe(response.setHeader("Connection", "close")));
    }),
  );
  return async ({ bytes }) => {
    received = undefined;
    const socket = connect(port, "127.0.0.1");
    socket.write(bytes);
    await socket.toArray();
    return received;
  };
}

const careful = await through(({ rawHeaders, headers }) => {
  const dropped = [...HOP_BY_HOP, ...(headers.connection ?? "").toLowerCase().split(/[ \t,]+/)];
  return rawHeaders.filter((_, at) => !dropped.includes(rawHeaders[at - (at % 2)].toLowerCase()));
});
const verbatim = await through(({ rawHeaders }) => rawHeaders);
const fromRecord = await through(({ headers }) => headers);

test("a careful proxy passes", async () => {
  await expect(checkHopByHopRemoved("request", careful, options)).resolves.toBeUndefined();
  await expect(checkEndToEndIntact("request", careful, options)).resolves.toBeUndefined();
});

test("one that copies every line is caught", async () => {
  const run = checkHopByHopRemoved("request", verbatim, { ...options, endOnFailure: true });
  await expect(run).rejects.toThrow("was forwarded");
});

test("one that goes through a plain object is caught", async () => {
  const run = checkEndToEndIntact("request", fromRecord, { ...options, numRuns: 200, endOnFailure: true });
  await expect(run).rejects.toThrow(/The field "(__proto__|cookie)"/);
});
