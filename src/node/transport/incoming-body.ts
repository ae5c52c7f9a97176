import { Body, bodyFromSource } from "../../body/body.js";
import type { ChunkSource } from "../../body/chunk-source.js";
import { concatBytes } from "../../bytes/byte-buffer.js";
import { HttpError } from "../../error/http-error.js";
import type { Framing } from "../../http1/events.js";
import { Deadline } from "./deadline.js";
import type { AnyTransport } from "./socket-transport.js";

export interface BodyListener {
  /** A reader wants data that has not arrived. */
  onWait?(): void;
  onEnd?(): void;
  /** The body failed or was cancelled, so the rest of it is still on the connection. */
  onStop?(): void;
}

/** The body of the message whose head was just read, where all of it has arrived. It costs no promise and no timer. */
export function readWholeBody(transport: AnyTransport, framing: Framing): Body | undefined {
  if (framing.kind === "none") {
    transport.next();
    return Body.from();
  }
  if (framing.kind !== "length" || transport.connection.unreadBytes < framing.length) return undefined;
  const pieces: Uint8Array[] = [];
  for (let event = transport.next(); event?.type === "data"; event = transport.next()) pieces.push(event.bytes);
  return Body.from(pieces.length > 1 ? concatBytes(pieces) : pieces[0]);
}

/** A body that is still arriving. Its bytes wait in the connection, and only a read takes them out. */
export class IncomingBody implements ChunkSource {
  readonly body: Body;
  readonly #transport: AnyTransport;
  readonly #listener: BodyListener;
  readonly #deadline: Deadline;
  #wake: (() => void) | undefined;
  #isOver = false;
  #failure: { readonly error: unknown } | undefined;

  constructor(transport: AnyTransport, framing: Framing, listener: BodyListener) {
    this.body = bodyFromSource(this, framing.kind === "length" ? framing.length : undefined);
    this.#transport = transport;
    this.#listener = listener;
    this.#deadline = new Deadline(() =>
      this.cancel(transport.timeout("sent no more of the body", "bodyTimeout", transport.settings.bodyTimeout)),
    );
  }

  get isComplete(): boolean {
    return this.#isOver && this.#failure === undefined;
  }

  get isStopped(): boolean {
    return this.#failure !== undefined;
  }

  get hasTimedOut(): boolean {
    return this.#failure?.error instanceof HttpError && this.#failure.error.code === "timeout";
  }

  async read(): Promise<Uint8Array | undefined> {
    const transport = this.#transport;
    try {
      while (!this.#isOver) {
        const event = transport.next();
        if (event?.type === "data") return event.bytes;
        if (event !== undefined) {
          this.#finish();
          this.#listener.onEnd?.();
        } else if (transport.failure !== undefined) {
          throw transport.failure;
        } else {
          await this.#input();
        }
      }
    } catch (error) {
      this.cancel(error);
    }
    if (this.#failure !== undefined) throw this.#failure.error;
    return undefined;
  }

  /** Lets a waiting read look again. */
  wake(): void {
    this.#deadline.clear();
    this.#wake?.();
  }

  /** Makes every read from now on fail with this error. */
  cancel(error: unknown): void {
    if (this.#isOver) return;
    this.#failure = { error };
    this.#finish();
    this.#listener.onStop?.();
  }

  #input(): Promise<void> {
    this.#deadline.set(this.#transport.settings.bodyTimeout);
    return new Promise((resolve) => {
      this.#wake = resolve;
      this.#listener.onWait?.();
    });
  }

  #finish(): void {
    this.#isOver = true;
    this.#deadline.dispose();
    this.#wake?.();
  }
}
