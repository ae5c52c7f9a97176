import type { ClientHttp2Stream } from "node:http2";
import { sourceOf, type WholeContent } from "../../../body/body.js";
import type { Content } from "../../../handler/outgoing-content.js";
import type { HeaderMap } from "../../../header/header-map.js";
import { sendingFields, toHttp2Headers } from "../../http2/to-http2.js";
import { Deadline } from "../../transport/deadline.js";
import { timedOut } from "../../transport/failures.js";
import { slicesOf } from "../../transport/outgoing-body.js";
import type { ClientSettings } from "../settings.js";

/** Many streams share a connection, so each holds little at a time. */
export const SLICE_BYTES = 32 * 1024;

/** Writes a request's content as fast as the server takes it. It stops in silence once the stream is closed. */
export class StreamWriter {
  readonly #stream: ClientHttp2Stream;
  readonly #settings: ClientSettings;

  constructor(stream: ClientHttp2Stream, settings: ClientSettings) {
    this.#stream = stream;
    this.#settings = settings;
  }

  get #isClosed(): boolean {
    return this.#stream.closed || this.#stream.destroyed;
  }

  async sendWhole(content: WholeContent): Promise<void> {
    await this.#until("finish", () => this.#stream.end(content, "latin1"));
  }

  /** The stream must have been opened with `waitForTrailers`. */
  async sendStream(content: Content, trailers: HeaderMap, onProgress: () => void): Promise<void> {
    const stream = this.#stream;
    const source = sourceOf(content);
    while (!this.#isClosed) {
      const chunk = await source.read();
      if (chunk === undefined) break;
      for (const slice of slicesOf(chunk, SLICE_BYTES)) {
        if (this.#isClosed) return;
        if (!stream.write(slice)) await this.#until("drain");
        onProgress();
      }
    }
    await this.#until("wantTrailers", () => stream.end());
    const fields = toHttp2Headers(trailers);
    if (!this.#isClosed) sendingFields(() => stream.sendTrailers(fields));
  }

  #until(event: string, start?: () => void): Promise<void> | undefined {
    if (this.#isClosed) return undefined;
    const { peer, writeTimeout } = this.#settings;
    return new Promise((resolve, reject) => {
      const deadline = new Deadline(() => reject(timedOut(peer, "took nothing more", "writeTimeout", writeTimeout)));
      const done = (): void => {
        deadline.dispose();
        this.#stream.off(event, done).off("close", done);
        resolve();
      };
      deadline.set(writeTimeout);
      this.#stream.on(event, done).on("close", done);
      start?.();
    });
  }
}
