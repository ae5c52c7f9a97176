import { HttpError } from "../error/http-error.js";
import { invalidOutput, invalidState } from "../internal/arguments.js";
import type { ChunkSource } from "./chunk-source.js";

/** Reads a source once. It skips empty chunks, holds the source to its length, and lets a cancel end a waiting read. */
export class BodyReader implements ChunkSource {
  readonly #source: ChunkSource;
  readonly #length: number | undefined;
  #received = 0;
  #isDone = false;
  #failure: { readonly error: unknown } | undefined;
  #waiting: { resolve(chunk: Uint8Array | undefined): void; reject(error: unknown): void } | undefined;

  constructor(source: ChunkSource, length: number | undefined) {
    this.#source = source;
    this.#length = length;
  }

  read(): Promise<Uint8Array | undefined> {
    return new Promise((resolve, reject) => {
      if (this.#failure !== undefined) throw this.#failure.error;
      if (this.#waiting !== undefined) throw invalidState("A body gives one chunk at a time. Await each read.");
      if (this.#isDone) return resolve(undefined);
      this.#waiting = { resolve, reject };
      this.#pull();
    });
  }

  lend(): void {
    this.#source.lend?.();
  }

  recycle(chunk: Uint8Array): void {
    this.#source.recycle?.(chunk);
  }

  hasFailedWith(error: unknown): boolean {
    return this.#failure !== undefined && this.#failure.error === error;
  }

  cancel(reason: unknown): void {
    if (this.#isDone || this.#failure !== undefined) return;
    this.#fail(
      new HttpError("The body was cancelled before its end.", { code: "body-cancelled", cause: reason }),
      reason,
    );
  }

  #pull(): void {
    try {
      this.#source.read().then(this.#receive, this.#fail);
    } catch (error) {
      this.#fail(error);
    }
  }

  readonly #receive = (chunk: Uint8Array | undefined): void => {
    if (this.#failure !== undefined) return;
    this.#received += chunk?.length ?? 0;
    const length = this.#length ?? this.#received;
    if (chunk?.length === 0) {
      this.#pull();
    } else if (chunk === undefined ? this.#received < length : this.#received > length) {
      const actual = chunk === undefined ? `ended after ${this.#received}` : "is longer";
      this.#fail(
        new HttpError(`The body was declared as ${length} bytes, but ${actual}.`, { code: "length-mismatch" }),
      );
    } else {
      this.#isDone = chunk === undefined;
      this.#waiting?.resolve(chunk);
      this.#waiting = undefined;
    }
  };

  readonly #fail = (thrown: unknown, reason: unknown = thrown): void => {
    if (this.#failure !== undefined) return;
    // A web stream fails with `undefined` if its controller is given no error.
    const error = thrown ?? invalidOutput("The source of the body failed, and gave no reason. Give it an Error.");
    this.#failure = { error };
    this.#waiting?.reject(error);
    this.#source.cancel(reason);
  };
}
