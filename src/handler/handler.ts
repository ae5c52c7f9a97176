import type { Body, BodySource } from "../body/body.js";
import { type ExtensionKey, Extensions } from "../message/extensions.js";
import type { Request } from "../message/request.js";
import type { Response } from "../message/response.js";

/** Answers a request. A server takes one; a proxy is one, and so is an app. */
export type Handler = (request: Request<Body>) => Response<BodySource> | Promise<Response<BodySource>>;

/** The other end of the connection that a request came on. */
export interface Peer {
  /** An IP address without brackets; `undefined` where there is none, as on a Unix socket. */
  readonly address: string | undefined;
  readonly port: number | undefined;
  /** `"https"` where the connection has TLS. */
  readonly scheme: "http" | "https";
}

/** On a request that is served: who sent it. */
export const PEER: ExtensionKey<Peer> = /* @__PURE__ */ Extensions.key("peer");

/** On a request: aborts when nobody wants the response any more. A server sets it, and a client obeys it. */
export const ABORT_SIGNAL: ExtensionKey<AbortSignal> = /* @__PURE__ */ Extensions.key("abort signal");

/** On a request: where its 1xx responses go. A handler calls it to send one, and a client calls it for each it gets. */
export const SEND_INTERIM: ExtensionKey<(response: Response) => void> = /* @__PURE__ */ Extensions.key("send interim");

/** On a request that is served: resolves once the response has been sent or given up. It never rejects. */
export const EXCHANGE_END: ExtensionKey<Promise<void>> = /* @__PURE__ */ Extensions.key("exchange end");
