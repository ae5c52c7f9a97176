/**
 * The test kit on sockets, for Node: the engine of `hopwire check`, and functions that point the ready properties at
 * a running server or proxy.
 *
 * @packageDocumentation
 */

export { type CheckOptions, checkServer } from "./check-server.js";
export { type RecordingOrigin, recordingOrigin, type SocketOptions, socketReader } from "./glue.js";
export type { CheckOutcome, CheckReport, CheckResult } from "./report.js";
