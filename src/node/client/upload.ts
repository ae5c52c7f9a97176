import { Body, type BodySource, isWhole, takeContent } from "../../body/body.js";
import { contentToSend, lengthToAnnounce, sizedBody, startReading } from "../../handler/outgoing-content.js";
import type { Request } from "../../message/request.js";
import { Version } from "../../version/version.js";
import { isSmall, sendSmall, sendStream } from "../transport/outgoing-body.js";
import type { ClientTransport } from "./pooled-connection.js";

export interface UploadListener {
  /** The head has gone out, and the body waits for `proceed`. */
  onAwaitContinue(): void;
  onProgress(): void;
}

/** The sending of one request. Its body is not touched until there is a connection, so it can be sent elsewhere instead. */
export class Upload {
  readonly #request: Request<BodySource>;
  #body: Body;
  /** The body's content, where that can be sent again. */
  #whole: Uint8Array | string | undefined;
  #proceed: (() => void) | undefined;
  #isBegun = false;
  #hasLength = false;

  constructor(request: Request<BodySource>) {
    this.#request = request;
    this.#body = Body.from(request.body);
    // This throws, before a connection is made for nothing.
    if (this.#body.isUsed) takeContent(this.#body);
  }

  /** Whether any of the body may have been read. */
  get isBegun(): boolean {
    return this.#isBegun;
  }

  /** Whether it is sure to end. A stream without a length may wait for the response, or go on for ever. */
  get hasLength(): boolean {
    return this.#hasLength;
  }

  get isAwaitingContinue(): boolean {
    return this.#proceed !== undefined;
  }

  /** Makes the body ready to be sent again, and tells whether that could be done. */
  rewind(): boolean {
    const source = this.#request.body instanceof Blob ? this.#request.body : this.#whole;
    if (source === undefined) return false;
    this.cancel(undefined);
    this.#body = Body.from(source);
    return true;
  }

  /** Sends the request. There is no promise where it went out in one write. */
  send(transport: ClientTransport, listener: UploadListener): Promise<void> | undefined {
    const request = this.#request;
    this.#isBegun = true;
    const body = sizedBody(this.#body, request.headers);
    const length = lengthToAnnounce(request, body, request.version !== Version.HTTP_10);
    this.#hasLength = body.length !== undefined;
    const content = contentToSend(body);
    this.#whole = isWhole(content) ? content : undefined;
    transport.writer.head(request, length);
    if (isSmall(content) && !transport.connection.isWaitingForContinue)
      return void sendSmall(transport, content, request.trailers);
    const stream = async (): Promise<void> => {
      if (transport.connection.isWaitingForContinue) {
        transport.send();
        await new Promise<void>((resolve) => {
          this.#proceed = resolve;
          listener.onAwaitContinue();
        });
      }
      const started = isWhole(content) ? content : await startReading(content, length, setImmediate);
      await sendStream(transport, started, request.trailers, () => listener.onProgress());
    };
    return stream();
  }

  /** Ends the wait for 100 Continue. */
  proceed(): void {
    this.#proceed?.();
    this.#proceed = undefined;
  }

  cancel(reason: unknown): void {
    this.#proceed = undefined;
    void this.#body.cancel(reason);
  }
}
