import { Body } from "../../body/body.js";
import { encodeUtf8 } from "../../bytes/byte-string.js";
import { describeType, invalidOutput, readLimit } from "../../internal/arguments.js";
import { writeJson } from "../../internal/json-writer.js";
import { hasMembers } from "../../internal/plain-object.js";
import { type BodyCodec, type DecodeContext, type Encoded, mediaTypesOf } from "../body-codec.js";
import type { StandardSchema } from "../standard-schema.js";
import { jsonSchemaOf, wireValue } from "../validation/schema-encoding.js";
import { ValidationError } from "../validation/validation-error.js";
import { type JsonOptions, jsonTextDecoder } from "./json.js";
import { readLines } from "./line-reader.js";

/** Options for {@link ndjson}. Those of `json` hold for each line. */
export interface NdjsonOptions extends JsonOptions {
  /** The longest line. Past it, `body-too-large` is thrown, with status 413. 1 MiB. */
  maxLineBytes?: number | undefined;
}

/** @inline */
type Items<T> = Iterable<T> | AsyncIterable<T>;

const LINES_PER_LOOK = 64;
const LONGEST_TURN_MS = 20;
const ALIASES = /^application\/(?:x-)?(?:ndjson|jsonl|jsonlines)$/;

function isItems(value: unknown): value is Items<unknown> {
  return hasMembers(value) && (Symbol.iterator in value || Symbol.asyncIterator in value);
}

/** The same issues, as those of one item of a list. */
function atIndex({ issues, isTruncated }: ValidationError, index: number): ValidationError {
  return new ValidationError(
    issues.map((issue) => ({ ...issue, path: `[${index}]${/^(?:$|\[)/.test(issue.path) ? "" : "."}${issue.path}` })),
    { isTruncated },
  );
}

/**
 * The codec for `application/x-ndjson`: one JSON value on each line, each checked by the schema. It streams both ways,
 * so a bad line fails the loop that reads it, after the lines before it.
 *
 * @example
 * for await (const event of (await decodeBody(request, ndjson(Event))).body) store(event);
 */
export function ndjson<T>(
  schema: StandardSchema<T>,
  options?: NdjsonOptions,
): BodyCodec<AsyncIterable<T>, Items<T>, Body>;
/** The codec for lines of any JSON values. */
export function ndjson(
  schema?: StandardSchema,
  options?: NdjsonOptions,
): BodyCodec<AsyncIterable<unknown>, Items<unknown>, Body>;
export function ndjson(
  schema?: StandardSchema,
  options?: NdjsonOptions,
): BodyCodec<AsyncIterable<unknown>, Items<unknown>, Body> {
  const decodeJson = jsonTextDecoder(schema, options);
  const maxLineBytes = readLimit("maxLineBytes", options?.maxLineBytes, 1024 * 1024);
  const { mediaTypes, accepts, written } = mediaTypesOf(options, "application/x-ndjson", ({ essence }) =>
    ALIASES.test(essence),
  );

  async function* decodeStream(body: Body, context?: DecodeContext): AsyncGenerator<unknown> {
    let index = 0;
    let turnStart = Date.now();
    for await (const [line, number] of readLines(body, context?.mediaType?.charset, maxLineBytes)) {
      if (line.trim() === "") continue;
      let value: unknown;
      try {
        value = await decodeJson(line, `Line ${number}`, context);
      } catch (error) {
        throw error instanceof ValidationError ? atIndex(error, index) : error;
      }
      yield value;
      // Lines that have all arrived are read without a pause, which could keep everything else waiting for seconds.
      if (++index % LINES_PER_LOOK === 0 && Date.now() - turnStart > LONGEST_TURN_MS) {
        await new Promise((resolve) => setTimeout(resolve, 0));
        turnStart = Date.now();
      }
    }
  }

  async function* encodeLines(items: Items<unknown>): AsyncGenerator<Uint8Array> {
    for await (const item of items) yield encodeUtf8(`${writeJson(await wireValue(item, schema))}\n`);
  }

  return {
    mediaTypes,
    accepts,
    decode: (bytes, context) => decodeStream(Body.from(bytes), context),
    decodeStream,
    encode(items: unknown): Encoded<Body> {
      if (isItems(items)) return { contentType: written, content: Body.from(encodeLines(items)) };
      throw invalidOutput(`ndjson() encodes an array or another iterable, not ${describeType(items)}. Pass one.`);
    },
    jsonSchema: (side) => jsonSchemaOf(schema, side),
  };
}
