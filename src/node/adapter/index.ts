export { fromHttp2Headers, fromHttp2Request, fromHttp2Response, type Http2Headers } from "../http2/from-http2.js";
export { toHttp2Headers } from "../http2/to-http2.js";
export { fromNodeListener } from "./from-listener.js";
export type { NodeApp } from "./hosted-server.js";
export { type NodeListener, type NodeListenerOptions, toNodeListener } from "./listener.js";
