/** Bodies to and from Fetch. */
import { Body, isWhole } from "../body/body.js";
import { fromByteString } from "../bytes/byte-string.js";
import { HttpError } from "../error/http-error.js";
import { type Content, sizedBody } from "../handler/outgoing-content.js";
import type { HeaderMap } from "../header/header-map.js";
import { unrepresentable } from "./refusal.js";

/** Hears how a streamed body ends. */
export interface StreamWatcher {
  onEnd(): void;
  onFailure(error: unknown): void;
  onCancel(reason: unknown): void;
}

export function checkNoTrailers(trailers: HeaderMap): void {
  if (trailers.size > 0)
    throw unrepresentable("trailers", "Send them as headers, or drop them: message.with({ trailers: undefined }).");
}

function isOverArrayBuffer(bytes: Uint8Array): bytes is Uint8Array<ArrayBuffer> {
  return bytes.buffer[Symbol.toStringTag] === "ArrayBuffer";
}

/** Text goes as bytes, since Fetch would add a `Content-Type` to a string. */
export function toFetchContent(
  content: Content,
  watcher?: StreamWatcher,
): Uint8Array<ArrayBuffer> | ReadableStream<Uint8Array> | null {
  if (isWhole(content)) {
    if (content.length === 0) return null;
    if (typeof content === "string") return fromByteString(content);
    return isOverArrayBuffer(content) ? content : new Uint8Array(content);
  }
  let isCancelled = false;
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        try {
          const chunk = await content.read();
          if (chunk !== undefined) return controller.enqueue(chunk);
          controller.close();
          watcher?.onEnd();
        } catch (error) {
          if (!isCancelled) watcher?.onFailure(error);
          throw error;
        }
      },
      cancel(reason) {
        isCancelled = true;
        content.cancel(reason);
        watcher?.onCancel(reason);
      },
    },
    { highWaterMark: 0 },
  );
}

export function fromFetchContent(message: globalThis.Request | globalThis.Response, headers: HeaderMap): Body {
  if (message.bodyUsed || message.body?.locked) {
    throw new HttpError("The Fetch body was already read. Convert the message first, or convert a clone().", {
      code: "body-used",
    });
  }
  return message.body === null ? Body.from() : sizedBody(message.body, headers);
}
