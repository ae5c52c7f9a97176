import { type ClientHttp2Stream, constants } from "node:http2";
import { expectsContinue } from "../../../http1/connection/state-machine.js";
import { encodeRequestHead } from "../../../http1/encode/head-encoder.js";
import { ignore } from "../../../internal/ignore.js";
import { Version } from "../../../version/version.js";
import { outsideCallbacks } from "../../http2/reentrancy.js";
import { sendingFields, toHttp2Headers } from "../../http2/to-http2.js";
import { isSmall } from "../../transport/outgoing-body.js";
import type { ClientSettings } from "../settings.js";
import type { Upload, UploadListener } from "../upload.js";
import type { Http2Connection } from "./connection.js";
import { SLICE_BYTES, StreamWriter } from "./stream-writer.js";

/** Opens a stream with a request's head. The promise is for the sending of its content, where it has any. */
export function openStream(
  { session, scheme }: Http2Connection,
  upload: Upload,
  settings: ClientSettings,
  listener: UploadListener,
): [stream: ClientHttp2Stream, sending: Promise<void> | undefined] {
  const { request } = upload;
  const { trailers } = request;
  const [content, length] = upload.beginRecorded();
  const headers = toHttp2Headers(request, { scheme });
  // What HTTP/1.1 would do decides whether a length is announced and a 100 awaited, so that both protocols agree.
  const { framing } = encodeRequestHead(request, Version.HTTP_11, { length, hasTrailers: false });
  const waits = expectsContinue(request, framing);
  if (framing.kind === "length") headers["content-length"] ??= length;
  const isSimple = isSmall(content, SLICE_BYTES) && trailers.size === 0 && !waits;
  const endStream = isSimple && content.length === 0;
  const stream = sendingFields(() => session.request(headers, { endStream, waitForTrailers: !isSimple }));
  const writer = new StreamWriter(stream.on("error", ignore), settings);
  if (isSimple) return [stream, endStream ? undefined : writer.sendWhole(content)];
  const send = async (): Promise<void> => {
    if (waits) await upload.awaitContinue(listener);
    await writer.sendStream(content, trailers, () => listener.onProgress());
  };
  return [stream, send()];
}

/**
 * Resets a stream with CANCEL. Node first ends its side, but a stream that waits for trailers sends no END_STREAM, so
 * the server cannot take a cut request for a whole one.
 */
export function cancelStream(stream: ClientHttp2Stream): void {
  outsideCallbacks(() => {
    stream.close(constants.NGHTTP2_CANCEL);
    stream.destroy();
  });
}
