/** Bodies to and from Fetch. */
import { Body, isWhole, takeContent } from "../body/body.js";
import type { ChunkSource } from "../body/chunk-source.js";
import { encodeUtf8 } from "../bytes/byte-string.js";
import { HttpError } from "../error/http-error.js";
import { confirmingEnd, sizedBody } from "../handler/sized-body.js";
import type { HeaderMap } from "../header/header-map.js";
import { unrepresentable } from "./refusal.js";

/** Hears how a streamed body ends. */
export interface StreamWatcher {
  /** The stream was made, and `cancel` gives it up. */
  opened(cancel: (reason: unknown) => void): void;
  ended(): void;
  failed(error: unknown): void;
  cancelled(reason: unknown): void;
}

export function checkNoTrailers(trailers: HeaderMap): void {
  if (trailers.size > 0)
    throw unrepresentable("trailers", "Send them as headers, or drop them: message.with({ trailers: undefined }).");
}

function isOverArrayBuffer(bytes: Uint8Array): bytes is Uint8Array<ArrayBuffer> {
  return bytes.buffer instanceof ArrayBuffer;
}

function streamOf(source: ChunkSource, watcher: StreamWatcher | undefined): ReadableStream<Uint8Array> {
  let isCancelled = false;
  const cancel = (reason: unknown): void => {
    isCancelled = true;
    source.cancel(reason);
  };
  watcher?.opened(cancel);
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        try {
          const chunk = await source.read();
          if (chunk !== undefined) return controller.enqueue(chunk);
          controller.close();
          watcher?.ended();
        } catch (error) {
          if (!isCancelled) watcher?.failed(error);
          throw error;
        }
      },
      cancel(reason) {
        cancel(reason);
        watcher?.cancelled(reason);
      },
    },
    { highWaterMark: 0 },
  );
}

/** Uses a body up. Text goes as bytes, since Fetch would add a `Content-Type` to a string. */
export function toFetchContent(
  body: Body,
  trailers: HeaderMap,
  watcher?: StreamWatcher,
): Uint8Array<ArrayBuffer> | ReadableStream<Uint8Array> | null {
  const content = takeContent(body);
  if (isWhole(content)) {
    if (content.length === 0) return null;
    if (typeof content === "string") return encodeUtf8(content);
    return isOverArrayBuffer(content) ? content : new Uint8Array(content);
  }
  const checked: ChunkSource = {
    async read() {
      const chunk = await content.read();
      if (chunk === undefined) checkNoTrailers(trailers);
      return chunk;
    },
    cancel: (reason) => content.cancel(reason),
  };
  return streamOf(confirmingEnd(checked, body.length), watcher);
}

export function fromFetchContent(message: globalThis.Request | globalThis.Response, headers: HeaderMap): Body {
  if (message.bodyUsed || message.body?.locked) {
    throw new HttpError("The Fetch body was already read. Convert the message first, or convert a clone().", {
      code: "body-used",
    });
  }
  return message.body === null ? Body.from() : sizedBody(message.body, headers);
}
