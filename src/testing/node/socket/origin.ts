/** The server behind a proxy under test. It passes on each request that it reads, and answers as it is told. */
import { once } from "node:events";
import { createServer, type Socket } from "node:net";
import { HttpError } from "../../../error/http-error.js";
import { invalidArgument } from "../../../internal/arguments.js";
import { ignore } from "../../../internal/ignore.js";
import { connectionOptionsOf, valuesOf } from "../../plain-message.js";
import { describeError } from "../../properties/property.js";
import { type Received, readTranscript } from "./message-reader.js";
import { MOST_BYTES } from "./peer.js";

export interface Reply {
  readonly text: string;
  readonly closes: boolean;
  /** Chunks must not answer an HTTP/1.0 request (RFC 9112 6.1), so one of those gets the plain reply. */
  readonly isChunked?: boolean;
}

export interface Origin {
  readonly port: number;
  close(): Promise<void>;
}

/** Hears a request that is whole or beyond repair. Without a reply from it, the answer is a plain 200. */
export type OnRequest = (request: Received) => Reply | undefined;

export function isHttp10Request({ startLine }: Received): boolean {
  return startLine.endsWith("HTTP/1.0");
}

/** Even a faulty request gets 200: a 400 from here would look like the proxy's own refusal. */
function plainReply({ startLine }: Received): Reply {
  // The content tells the answers in a pipeline apart. A probe's number is left out, since it never repeats.
  const content = startLine.replace(/\d/g, "").slice(0, 200);
  const head = `HTTP/1.1 200 OK\r\nCache-Control: no-store\r\nConnection: close\r\nContent-Length: ${content.length}\r\n\r\n`;
  return { text: startLine.startsWith("HEAD ") ? head : head + content, closes: true };
}

function serveConnection(socket: Socket, onRequest: OnRequest): void {
  let [text, heard, continued] = ["", 0, -1];
  const write = (reply: string): unknown => socket.writable && socket.write(reply, "latin1");
  socket.setNoDelay(true).setEncoding("latin1").on("error", ignore);
  socket.on("data", (more: string) => {
    text += more;
    if (text.length > MOST_BYTES) socket.destroy();
    // Reading goes on after the last reply, since a smuggled request comes behind the one that carried it.
    for (const request of readTranscript("request", text, false).messages.slice(heard)) {
      if (request.isComplete || request.fault !== undefined) {
        heard++;
        const given = onRequest(request);
        const reply =
          given === undefined || (given.isChunked && isHttp10Request(request)) ? plainReply(request) : given;
        write(reply.text);
        if (reply.closes || connectionOptionsOf(request.headers).includes("close")) socket.end();
      } else if (continued < heard && valuesOf(request.headers, "expect").length > 0 && !isHttp10Request(request)) {
        continued = heard;
        write("HTTP/1.1 100 Continue\r\n\r\n");
      }
    }
  });
}

export async function startOrigin(port: number, onRequest: OnRequest): Promise<Origin> {
  if (!Number.isInteger(port) || port < 0 || port > 65535) throw invalidArgument("A port is a number up to 65535.");
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    sockets.add(socket.on("close", () => sockets.delete(socket)));
    serveConnection(socket, onRequest);
  });
  await once(server.listen(port, "127.0.0.1"), "listening").catch((error: unknown) => {
    const message = `The recording origin cannot listen on port ${port}, which must be free: ${describeError(error)}`;
    throw new HttpError(message, { code: "connection-failed" });
  });
  const address = server.address();
  return {
    port: typeof address === "object" && address !== null ? address.port : port,
    async close() {
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
