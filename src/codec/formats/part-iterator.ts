/** Hands out the parts of a streamed multipart body, and reads from it only while a part or a chunk is awaited. */
import { type Body, bodyFromSource, sourceOf, takeContent } from "../../body/body.js";
import type { ChunkSource } from "../../body/chunk-source.js";
import { hexByte } from "../../bytes/ascii.js";
import { findNonFieldByte, isFieldByte, isToken } from "../../bytes/grammar.js";
import { HttpError } from "../../error/http-error.js";
import { HeaderMap } from "../../header/header-map.js";
import { HeaderValue } from "../../header/header-value.js";
import { MediaType } from "../../typed-header/fields/media-type.js";
import { malformedMultipart, type PartHead, readFields } from "./multipart-head.js";
import { MAX_FILLER_BYTES, MultipartParser } from "./multipart-parser.js";

/** One field or file of a multipart body, as {@link multipartStream} reads it. */
export interface MultipartPart {
  readonly name: string;
  /** The name that the sender gave to a file, which is not safe as a path. `undefined` for a text field. */
  readonly filename: string | undefined;
  /** The part's `Content-Type`, or `text/plain` where it has none that can be read. */
  readonly mediaType: MediaType;
  readonly headers: HeaderMap;
  /** The content. It can be read until the next part is asked for. */
  readonly body: Body;
}

/** Browsers leave control characters in a file name, and a `HeaderMap` holds none. */
function escapeControls(value: string): string {
  if (findNonFieldByte(value) < 0) return value;
  const escaped = (char: string): string =>
    isFieldByte(char.charCodeAt(0)) ? char : `%${hexByte(char.charCodeAt(0))}`;
  return Array.from(value, escaped).join("");
}

function headersOf({ text }: PartHead): HeaderMap {
  const headers = new HeaderMap();
  for (const [name, value] of readFields(text)) {
    if (!isToken(name)) throw malformedMultipart("a field name in the head of a part is no token");
    headers.append(name, HeaderValue.fromLatin1(escapeControls(value)));
  }
  return headers;
}

/** A text field without a charset of its own is in that of the whole body. */
function mediaTypeOf({ filename, mediaType }: PartHead, charset: string | undefined): MediaType {
  if (filename !== undefined || charset === undefined || mediaType.charset !== undefined) return mediaType;
  const { type, subtype, parameters } = mediaType;
  return MediaType.tryFrom({ type, subtype, parameters: { ...parameters, charset } }) ?? mediaType;
}

function partSkipped(): HttpError {
  return new HttpError(
    "The part was skipped, because the next part was asked for or the loop was left. Await the reading of each part's body inside the loop.",
    { code: "body-cancelled" },
  );
}

export class PartIterator implements AsyncIterableIterator<MultipartPart> {
  readonly #whole: Body;
  readonly #source: ChunkSource;
  readonly #mediaType: MediaType | undefined;
  readonly #maxParts: number;
  /** Made with the first chunk, since an empty body needs no boundary. */
  #parser: MultipartParser | undefined;
  /** The part whose content comes next, unless it is to be skipped. */
  #current: PartHead | undefined;
  #filling: Promise<void> | undefined;
  #epilogueLength = 0;
  #isAfterLastPart = false;
  #isDone = false;
  #failure: { readonly error: unknown } | undefined;

  constructor(body: Body, mediaType: MediaType | undefined, maxParts: number) {
    this.#whole = body;
    this.#source = sourceOf(takeContent(body));
    this.#mediaType = mediaType;
    this.#maxParts = maxParts;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<MultipartPart, undefined>> {
    while (!this.#isDone) {
      if (this.#failure !== undefined) throw this.#failure.error;
      this.#current = undefined;
      try {
        const event = this.#parser?.next();
        if (event?.type === "head") return { done: false, value: this.#open(event.head) };
        this.#isAfterLastPart = event?.type === "end";
        // Reading on to the end of the body keeps its connection usable, and lets a content coding check its sum.
        if (event === undefined || this.#isAfterLastPart) await this.#fill();
      } catch (error) {
        this.#fail(error);
      }
    }
    return { done: true, value: undefined };
  }

  async return(): Promise<IteratorResult<MultipartPart, undefined>> {
    this.#close();
    return { done: true, value: undefined };
  }

  #open(head: PartHead): MultipartPart {
    this.#current = head;
    return {
      name: head.name,
      filename: head.filename,
      mediaType: mediaTypeOf(head, this.#parser?.charset),
      headers: headersOf(head),
      // What is left of a cancelled part is skipped on the way to the next.
      body: bodyFromSource({ read: () => this.#readContent(head), cancel() {} }, undefined, this.#whole),
    };
  }

  async #readContent(head: PartHead): Promise<Uint8Array | undefined> {
    while (this.#current === head) {
      // The failure is thrown through next(), where decodeBody marks it if the body is that of a response.
      if (this.#failure !== undefined) await this.next();
      try {
        const event = this.#parser?.next();
        if (event !== undefined) return event.type === "data" ? event.bytes : undefined;
        await this.#fill();
      } catch (error) {
        this.#fail(error);
      }
    }
    throw partSkipped();
  }

  /** Reads one chunk. The next part may be asked for while a read of the last one waits, and then both wait for it. */
  #fill(): Promise<void> {
    this.#filling ??= this.#source.read().then((chunk) => {
      this.#filling = undefined;
      this.#take(chunk);
    });
    return this.#filling;
  }

  #take(chunk: Uint8Array | undefined): void {
    if (this.#isAfterLastPart) {
      this.#epilogueLength += chunk?.length ?? 0;
      if (chunk === undefined || this.#epilogueLength > MAX_FILLER_BYTES) this.#close();
    } else if (chunk !== undefined) {
      this.#parser ??= new MultipartParser(this.#mediaType, this.#maxParts);
      this.#parser.feed(chunk);
    } else if (this.#parser === undefined) this.#close();
    else this.#parser.finish();
  }

  #close(): void {
    this.#isDone = true;
    this.#current = undefined;
    this.#source.cancel(undefined);
  }

  #fail(error: unknown): void {
    this.#failure ??= { error };
    this.#source.cancel(error);
  }
}
