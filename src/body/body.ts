import { ByteBuffer, newEmptyBytes } from "../bytes/byte-buffer.js";
import { decodeUtf8, encodeUtf8Cheaply, fromByteString, isAscii, isBytes, textOf } from "../bytes/byte-string.js";
import { INSPECT } from "../bytes/display.js";
import { blobStream, isBlob, streamClass } from "../bytes/platform.js";
import { HttpError } from "../error/http-error.js";
import { aboutResponse } from "../error/origin.js";
import { checkWellFormed, invalidArgument, readMaxBytes, wrongType } from "../internal/arguments.js";
import { Contents, setTypeName } from "../internal/comparable.js";
import { isPending } from "../internal/eventual.js";
import { INTERNAL, takeInternal } from "../internal/private-access.js";
import { checkValidated, VALIDATED } from "../internal/sealed.js";
import { inLine, inTurns } from "../internal/turns.js";
import { readJsonLimits } from "../json/json-limits.js";
import { readJsonValue } from "../json/json-reader.js";
import { BodyReader } from "./body-reader.js";
import { type ChunkSource, iterableSource, streamSource } from "./chunk-source.js";

/** Anything that can be a body. A string, whole or as a chunk, is sent as UTF-8. A chunk must not be changed once it is handed over. */
export type BodySource =
  | undefined
  | string
  | Uint8Array
  | Blob
  | ReadableStream<Uint8Array | string>
  | AsyncIterable<Uint8Array | string>
  | Body;

/** Options for {@link Body.from}. */
export interface BodyOptions {
  /** The number of bytes in a streamed source. Reading fails with `length-mismatch` where it proves wrong. */
  length?: number | undefined;
}

/** Options for reading a whole body into memory. */
export interface CollectOptions {
  /** The most bytes to take. Past it, the body is cancelled and `body-too-large` is thrown, with status 413. 10 MiB. */
  maxBytes?: number | undefined;
}

/** Options for {@link Body.json}. */
export interface CollectJsonOptions extends CollectOptions {
  /** How deep arrays and objects may nest. Past it, `body-too-deep` is thrown, with status 400. 256. */
  maxDepth?: number | undefined;
  /** The most arrays and objects. Past it, `body-too-large` is thrown, with status 413. 1,000,000. */
  maxContainers?: number | undefined;
}

/** A body that is all there. A string is a byte string, which a socket can take as it is. */
export type WholeContent = Uint8Array | string;

export function isWhole(content: WholeContent | ChunkSource): content is WholeContent {
  return typeof content === "string" || isBytes(content);
}

export function bytesOf(content: WholeContent): Uint8Array {
  return typeof content !== "string" ? content : content === "" ? newEmptyBytes() : fromByteString(content);
}

/** Content as chunks, whether it is streamed or all there. */
export function sourceOf(content: WholeContent | ChunkSource): ChunkSource {
  if (!isWhole(content)) return content;
  const chunks = content.length === 0 ? [] : [bytesOf(content)];
  return { read: async () => chunks.pop(), cancel: () => void chunks.pop() };
}

/** Numbers the streamed bodies. Their content cannot be looked at without using it up, so each equals only itself. */
let streamCount = 0;

function tooLarge(maxBytes: number): HttpError {
  return new HttpError(`The body is longer than ${maxBytes} bytes. Send less, or raise maxBytes.`, {
    code: "body-too-large",
    status: 413,
  });
}

/**
 * A stream of bytes that can be read once. Nothing is pulled from its source until a reader asks.
 *
 * @example
 * for await (const chunk of request.body) hash.update(chunk);
 */
export class Body implements AsyncIterable<Uint8Array> {
  readonly #content: WholeContent | BodyReader;
  readonly #length: number | undefined;
  #isUsed = false;
  #isResponse = false;
  /** @internal */
  declare readonly comparable: object;

  private constructor(proof: typeof VALIDATED, content: WholeContent | BodyReader, length: number | undefined) {
    checkValidated(proof, "Body");
    this.#content = content;
    this.#length = length;
    this.comparable = content instanceof BodyReader ? { stream: ++streamCount } : new Contents(content, textOf);
  }

  /** @internal */
  static readonly [INTERNAL] = {
    /** Makes a body from a source of this package's own. If it passes `original` on, its faults have the same author. */
    bodyFromSource(source: ChunkSource, length: number | undefined, original?: Body): Body {
      const body = new Body(VALIDATED, new BodyReader(source, length), length);
      if (original !== undefined) body.#isResponse = original.#isResponse;
      return body;
    },
    wholeBody: (content: WholeContent): Body => new Body(VALIDATED, content, content.length),
    /** Uses a body up: gives its content where that is all there, and else its reader. Throws `body-used`. */
    takeContent: (body: Body): WholeContent | ChunkSource => body.#take(),
    /** Notes that a body came from another server, so that a fault in it is not blamed on our own client. */
    markAsResponse(body: Body): Body {
      body.#isResponse = true;
      return body;
    },
    /** Whether reading a body has failed with this very error. */
    hasFailedWith: (body: Body, error: unknown): boolean =>
      body.#content instanceof BodyReader && body.#content.hasFailedWith(error),
  };

  /** Wraps a source, without reading or copying it. A `Body` is given back as it is, unless it gains a length. */
  static from(source?: BodySource, options?: BodyOptions): Body {
    const length = options?.length;
    if (length === undefined) return source instanceof Body ? source : Body.#wrap(source);
    if (!Number.isSafeInteger(length) || length < 0)
      throw invalidArgument("The length of a body must be a whole number from 0 up.");
    const body = Body.from(source);
    if (body.#length === undefined) return bodyFromSource(body.#reader(), length, body);
    if (body.#length === length) return body;
    throw new HttpError(`The body was declared as ${length} bytes, but has ${body.#length}.`, {
      code: "length-mismatch",
    });
  }

  static #wrap(source: Exclude<BodySource, Body>): Body {
    if (source === undefined) return new Body(VALIDATED, "", 0);
    if (typeof source === "string" || isBytes(source)) {
      const isText = typeof source === "string" && !isAscii(source);
      return wholeBody(isText ? encodeUtf8Cheaply(checkWellFormed(source)) : source);
    }
    if (typeof source === "object" && source !== null) {
      if ("getReader" in source)
        return bodyFromSource(
          streamSource(() => source),
          undefined,
        );
      if (Symbol.asyncIterator in source) return bodyFromSource(iterableSource(source), undefined);
      if (isBlob(source))
        return bodyFromSource(
          streamSource(() => blobStream(source)),
          source.size,
        );
    }
    throw wrongType(
      "A body",
      "a string, bytes, a Blob, a stream or undefined (encodeBody makes one from other values)",
      source,
    );
  }

  /** The number of bytes, where it is known before reading. */
  get length(): number | undefined {
    return this.#length;
  }

  /** Whether reading has begun, or the body was cancelled. */
  get isUsed(): boolean {
    return this.#isUsed;
  }

  /** The chunks, none of them empty. Leaving the loop early cancels the body. Throws `body-used` the second time. */
  [Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    const reader = this.#reader();
    return {
      next: () => reader.read().then((value) => (value === undefined ? { done: true, value } : { done: false, value })),
      async return() {
        reader.cancel(undefined);
        return { done: true, value: undefined };
      },
    };
  }

  /** The whole body. One that was made from an array gives that array. */
  async bytes(options?: CollectOptions): Promise<Uint8Array> {
    return bytesOf(await this.#collect(options));
  }

  /** The whole body as UTF-8, without a byte order mark. Throws `invalid-text`, with status 400, where it is not. */
  async text(options?: CollectOptions): Promise<string> {
    const collected = this.#collect(options);
    return this.#textOf(isPending(collected) ? await collected : collected);
  }

  #textOf(content: WholeContent): string {
    if (typeof content === "string" && isAscii(content)) return content;
    const text = decodeUtf8(bytesOf(content));
    if (text === undefined)
      throw this.#fault(
        new HttpError("The body is not valid UTF-8. Send it as UTF-8.", { code: "invalid-text", status: 400 }),
      );
    return text.startsWith("\ufeff") ? text.slice(1) : text;
  }

  /**
   * The whole body as JSON in UTF-8. An integer past 2^53 - 1 is a bigint. Throws `malformed-body`, with status 400 and
   * the fault's `offset`, where it is empty or not JSON. To check the value or obey the headers, use `decodeBody`.
   *
   * @example
   * await Body.from('{"id":9007199254740993}').json(); // { id: 9007199254740993n }
   */
  async json(options?: CollectJsonOptions): Promise<unknown> {
    const limits = readJsonLimits(options);
    const content = await this.#collect(options);
    try {
      return await inLine(content.length, () => readJsonValue(this.#textOf(content), limits, "The body", inTurns));
    } catch (error) {
      throw error instanceof HttpError ? this.#fault(error) : error;
    }
  }

  /** The body as a web stream, which reads nothing ahead. */
  stream(): ReadableStream<Uint8Array> {
    const reader = this.#reader();
    return new (streamClass("ReadableStream"))<Uint8Array>(
      {
        async pull(controller) {
          const chunk = await reader.read();
          if (chunk === undefined) controller.close();
          else controller.enqueue(chunk);
        },
        cancel: (reason) => reader.cancel(reason),
      },
      { highWaterMark: 0 },
    );
  }

  /** Gives up on the rest and releases the source. A read that is waiting fails with `body-cancelled`. Never rejects. */
  async cancel(reason?: unknown): Promise<void> {
    this.#isUsed = true;
    if (this.#content instanceof BodyReader) this.#content.cancel(reason);
  }

  /** The length, for a log. The content is never shown. */
  toJSON(): string {
    return `Body(${this.#length === undefined ? "streamed" : `${this.#length} bytes`})`;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toJSON();
  }

  #collect(options: CollectOptions | undefined): WholeContent | Promise<Uint8Array> {
    const maxBytes = readMaxBytes(options?.maxBytes);
    const content = this.#take();
    if ((this.#length ?? 0) > maxBytes) throw this.#refuse(maxBytes);
    return isWhole(content) ? content : this.#collectChunks(content, maxBytes);
  }

  async #collectChunks(reader: BodyReader, maxBytes: number): Promise<Uint8Array> {
    const buffer = new ByteBuffer();
    for (let chunk = await reader.read(); chunk !== undefined; chunk = await reader.read()) {
      if (buffer.length + chunk.length > maxBytes) throw this.#refuse(maxBytes);
      buffer.append(chunk);
    }
    return buffer.take();
  }

  #refuse(maxBytes: number): HttpError {
    const error = this.#fault(tooLarge(maxBytes));
    void this.cancel(error);
    return error;
  }

  #fault(error: HttpError): HttpError {
    return this.#isResponse ? aboutResponse(error) : error;
  }

  #take(): WholeContent | BodyReader {
    if (this.#isUsed) {
      throw new HttpError("The body was already read or cancelled. To use it twice, keep what bytes() gives.", {
        code: "body-used",
      });
    }
    this.#isUsed = true;
    return this.#content;
  }

  #reader(): ChunkSource {
    return sourceOf(this.#take());
  }
}

export const { bodyFromSource, wholeBody, takeContent, markAsResponse, hasFailedWith } = takeInternal(Body);

setTypeName(Body, "Body");
