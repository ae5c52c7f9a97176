import type { Socket } from "node:net";
import type { Writable } from "node:stream";
import type { Body, WholeContent } from "../../body/body.js";
import type { Peer } from "../../handler/handler.js";
import type { HeaderMap } from "../../header/header-map.js";
import type { Request } from "../../message/request.js";
import type { Response } from "../../message/response.js";

/** What follows the head of a response. */
export interface Content {
  /** `"none"` where the method or the status rules content out. */
  readonly kind: "none" | "whole" | "streamed";
  /** For a response to HEAD, the length that the body would have had. */
  readonly length: number | undefined;
}

/** One exchange on `node:http` or `node:http2`. It tells its `ExchangeState` when it is over. */
export interface Carrier {
  readonly isHead: boolean;
  readonly isHeadSent: boolean;
  /** Where the chunks of a streamed body go. */
  readonly sink: Writable;
  /** Throws, with a status, for a request that is to be refused. */
  receive(): Request<Body>;
  sendInterim(response: Response): void;
  sendHead(response: Response<unknown>, content: Content): void;
  /** `fail` hears of a failure that comes too late to be thrown. */
  end(last: WholeContent, trailers: HeaderMap, fail: (error: unknown) => void): void;
  /** Ends the response in a way that no client takes for its end. */
  abort(): void;
}

export function peerOf(socket: Socket): Peer {
  return {
    address: socket.remoteAddress,
    port: socket.remotePort,
    scheme: "encrypted" in socket && socket.encrypted === true ? "https" : "http",
  };
}
