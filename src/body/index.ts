/**
 * Streaming bodies, the `Handler` type, and codecs over Standard Schema.
 *
 * @packageDocumentation
 */
export * from "../codec/index.js";
export type { ErrorListener } from "../handler/failure.js";
export { ABORT_SIGNAL, EXCHANGE_END, type Handler, SEND_INTERIM } from "../handler/handler.js";
export { PEER, type Peer } from "../message/peer.js";
export { Body, type BodyOptions, type BodySource, type CollectJsonOptions, type CollectOptions } from "./body.js";
