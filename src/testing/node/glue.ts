/** Functions for the ready properties that go through real sockets. */
import { type IncomingMessage, Server } from "node:http";
import fc from "fast-check";
import { toByteString } from "../../bytes/byte-string.js";
import { HttpError } from "../../error/http-error.js";
import { checkKeys, invalidArgument, LONGEST_DELAY, readLimit } from "../../internal/arguments.js";
import type { PlainField } from "../plain-message.js";
import type { Observed } from "../properties/observation.js";
import type { Read } from "../properties/parser-properties.js";
import type { Forward } from "../properties/proxy-properties.js";
import { requestTo } from "./prober.js";
import { announcesClose, converse, type Exchange, namesDeletion, type Probe } from "./socket/exchange.js";
import { type Received, readTranscript } from "./socket/message-reader.js";
import { type Reply, startOrigin } from "./socket/origin.js";
import { connectToAny } from "./socket/peer.js";
import { resolveTargets, type Target } from "./socket/target.js";

/** How the functions of {@link socketReader} and {@link RecordingOrigin} connect. */
export interface SocketOptions {
  /** Allows a host that is not loopback. */
  remote?: boolean | undefined;
  /** How many milliseconds of silence count as a stall, which fails the property. 5 s. */
  timeout?: number | undefined;
}

/** A server on loopback for a proxy to forward to. Use it for one property at a time. */
export interface RecordingOrigin {
  readonly port: number;
  /** Such as `"http://127.0.0.1:9000"`. */
  readonly url: string;
  /** Sends each request to the proxy, and reports what arrived here. */
  requestsThrough(proxy: string | URL, options?: SocketOptions): Forward<"request">;
  /** Answers with each response from here, and reports what the proxy's client received. */
  responsesThrough(proxy: string | URL, options?: SocketOptions): Forward<"response">;
  /** Stops listening, and closes every connection. */
  close(): Promise<void>;
}

/** Statuses that say that a request could not be read. Any other, such as 404, is an answer to one that was. */
const REFUSALS: readonly number[] = [400, 408, 411, 413, 414, 431, 501, 505];

function sender(url: string | URL, options: SocketOptions): (make: (target: Target) => Probe) => Promise<Exchange> {
  checkKeys("The options", options, ["remote", "timeout"]);
  const timeout = Math.min(readLimit("timeout", options.timeout, 5000, 1), LONGEST_DELAY);
  return async (make) => {
    const [peer, target] = await connectToAny(await resolveTargets(url, options.remote), timeout);
    try {
      const exchange = await converse(peer, make(target), timeout);
      if (exchange.hasStalled) throw new HttpError(`The server stalled for ${timeout} ms.`, { code: "timeout" });
      return exchange;
    } finally {
      peer.close();
    }
  };
}

/** The pieces as text. The property moves on to another input where they could delete something. */
function harmless(pieces: readonly Uint8Array[]): string[] {
  const texts = pieces.map((piece) => toByteString(piece));
  fc.pre(!namesDeletion(texts.join("")));
  return texts;
}

function urlOf(server: Server): string {
  const bound = server.address();
  if (typeof bound !== "object" || bound === null) throw invalidArgument("The server must be listening on a TCP port.");
  const address = ["::", "0.0.0.0"].includes(bound.address) ? "127.0.0.1" : bound.address;
  return `http://${address.includes(":") ? `[${address}]` : address}:${bound.port}`;
}

function observe({ method, url, httpVersion, rawHeaders }: IncomingMessage): Observed<"request"> {
  const headers = rawHeaders.flatMap((name, at): PlainField[] =>
    at % 2 === 0 ? [[name, rawHeaders[at + 1] ?? ""]] : [],
  );
  return { method, target: url, version: `HTTP/${httpVersion}`, headers };
}

/**
 * A `read` for the ready properties that sends the pieces to a server. With a listening `node:http` server, it reports
 * the heads that the server read. With a URL it sees only the answers, which is enough for `checkRefusals`.
 *
 * @example
 * await checkRefusals("request", socketReader("http://127.0.0.1:8080"));
 */
export function socketReader(server: string | URL | Server, options: SocketOptions = {}): Read<"request"> {
  const own = server instanceof Server ? server : undefined;
  const send = sender(server instanceof Server ? urlOf(server) : server, options);
  return async (pieces, methods) => {
    const probe = { pieces: harmless(pieces), methods, endsInput: true, awaitsClose: true };
    const requests: [IncomingMessage, Observed<"request">][] = [];
    // A framework may rewrite the target, so the head is copied before any other listener runs.
    const listener = (request: IncomingMessage): unknown => requests.push([request, observe(request)]);
    own?.prependListener("request", listener);
    const { answers } = await send(() => probe).finally(() => own?.off("request", listener));
    const refusal = answers.find(({ status }) => REFUSALS.includes(status));
    const messages = own
      ? requests.filter(([{ complete }]) => complete).map(([, head]) => head)
      : answers.filter(({ status }) => !REFUSALS.includes(status)).map(() => ({ headers: [] }));
    const isCutShort = messages.length === 0 || messages.length < requests.length;
    return { messages, error: refusal ? { status: refusal.status } : isCutShort ? {} : undefined };
  };
}

function arrived(message: Received | undefined, problem: string): Pick<Received, "headers" | "body" | "trailers"> {
  if (!message?.isComplete) throw new HttpError(problem, { code: "unexpected-response" });
  return { headers: message.headers, body: message.body, trailers: message.trailers };
}

/**
 * Starts an origin on 127.0.0.1, which gives the `forward` functions for the proxy properties. Port 0 takes a free one.
 *
 * @example
 * const origin = await recordingOrigin(9000);
 * await checkHopByHopRemoved("request", origin.requestsThrough("http://127.0.0.1:8080"));
 * await origin.close();
 */
export async function recordingOrigin(port = 0): Promise<RecordingOrigin> {
  let current: { forwarded: Received[]; reply?: Reply } = { forwarded: [] };
  const origin = await startOrigin(port, (request) => {
    current.forwarded.push(request);
    return current.reply;
  });
  return {
    ...origin,
    url: `http://127.0.0.1:${origin.port}`,
    requestsThrough(proxy, options = {}) {
      const send = sender(proxy, options);
      return async ({ bytes, method }) => {
        const pieces = harmless([bytes]);
        current = { forwarded: [] };
        const { answers } = await send(() => ({ pieces, methods: [method] }));
        const { forwarded } = current;
        const problem = `The proxy forwarded ${forwarded.length} requests, and answered ${answers[0]?.status ?? "nothing"}.`;
        return arrived(forwarded.length === 1 ? forwarded[0] : undefined, problem);
      };
    },
    responsesThrough(proxy, options = {}) {
      const send = sender(proxy, options);
      return async ({ bytes, message, method }) => {
        const text = toByteString(bytes);
        const [reply] = readTranscript("response", text, false, [method]).messages;
        // A close that the proxy does not expect would race with its next request.
        current = { forwarded: [], reply: { text, closes: reply === undefined || announcesClose(reply) } };
        const lines = ["TE: trailers", "Connection: TE", ...(method === "POST" ? ["Content-Length: 0"] : [])];
        const { answers } = await send((target) => ({
          pieces: [requestTo(target, `${method} ${target.path} HTTP/1.1`, lines)],
          methods: [method],
        }));
        const [answer] = answers;
        const problem = `The proxy gave no whole ${message.status}. It answered ${answer?.status ?? "nothing"}.`;
        return arrived(answer?.status === message.status ? answer : undefined, problem);
      };
    },
  };
}
