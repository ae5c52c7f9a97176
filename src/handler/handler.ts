import type { Body, BodySource } from "../body/body.js";
import { builtInKey } from "../message/built-in-key.js";
import type { ExtensionKey } from "../message/extensions.js";
import type { Request } from "../message/request.js";
import type { Response } from "../message/response.js";

/** Answers a request. A server takes one; a proxy is one, and so is an app. */
export type Handler = (request: Request<Body>) => Response<BodySource> | Promise<Response<BodySource>>;

/** On a request: aborts when nobody wants the response any more. A server sets it, and a client obeys it. */
export const ABORT_SIGNAL: ExtensionKey<AbortSignal> = /* @__PURE__ */ builtInKey("abort signal");

/** On a request: where its 1xx responses go. A handler calls it to send one, and a client calls it for each it gets. */
export const SEND_INTERIM: ExtensionKey<(response: Response) => void> = /* @__PURE__ */ builtInKey("send interim");

/** On a request that is served: resolves once the response has been sent or given up. It never rejects. */
export const EXCHANGE_END: ExtensionKey<Promise<void>> = /* @__PURE__ */ builtInKey("exchange end");
