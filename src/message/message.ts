/**
 * What requests and responses share. It is an interface and some functions, not a base class, because a call to
 * `super()` would add a tenth to the cost of parsing a request.
 */

import type { HeaderMapInput } from "../header/header-input.js";
import { emptyTrailers, HeaderMap } from "../header/header-map.js";
import { Version, type VersionInput } from "../version/version.js";
import { Extensions } from "./extensions.js";

/** What a `Request` and a `Response` both have. */
export interface Message<T> {
  /** The version that was received or chosen, if any. */
  readonly version: Version | undefined;
  /** The header fields. They belong to this message alone, and can be changed in place. */
  readonly headers: HeaderMap;
  /** The body, of any type. */
  readonly body: T;
  /** The trailer fields. They fill when the body ends, and copies made by `with` and `map` share them. */
  readonly trailers: HeaderMap;
  /** Typed data that travels with the message and is never sent. */
  readonly extensions: Extensions;
}

/** What requests and responses are both made from, the body aside. */
export interface MessageParts {
  version?: VersionInput | undefined;
  /** The message gets a copy. */
  headers?: HeaderMapInput | undefined;
  /** A `HeaderMap` is shared, not copied, so that whoever streams the body can fill it at the end. */
  trailers?: HeaderMapInput | undefined;
  /** The message gets a copy. */
  extensions?: Extensions | undefined;
}

/** A body of type `T`, which can be left out only where `T` allows `undefined`. */
export type BodyPart<T> = { body: T } | (undefined extends T ? { body?: undefined } : never);

export const SHARED_PARTS = ["version", "headers", "body", "trailers", "extensions"];

/** The shared parts, validated, and owned by the message that is made of them. Extensions are made at first use. */
export interface CheckedParts<T> extends Omit<Message<T>, "extensions"> {
  extensions: Extensions | undefined;
}

function givenTrailers(given: HeaderMapInput | undefined): HeaderMap {
  return given === undefined ? emptyTrailers() : new HeaderMap(given);
}

export function checkSharedParts<T>({
  version,
  headers,
  body,
  trailers,
  extensions,
}: MessageParts & { body?: T | undefined }): CheckedParts<T> {
  return {
    version: version === undefined ? undefined : Version.from(version),
    headers: new HeaderMap(headers),
    // BodyPart lets the body be absent only where T holds undefined.
    body: body as T,
    trailers: trailers instanceof HeaderMap ? trailers : givenTrailers(trailers),
    extensions: extensions === undefined ? undefined : new Extensions(extensions),
  };
}

/** The shared parts of a copy. A part that is given as `undefined` goes back to its default. */
export function changedParts(
  message: CheckedParts<unknown>,
  changes: MessageParts & { body?: unknown },
): MessageParts & { body: unknown } {
  return {
    version: "version" in changes ? changes.version : message.version,
    headers: "headers" in changes ? changes.headers : message.headers,
    body: "body" in changes ? changes.body : message.body,
    trailers: "trailers" in changes ? changes.trailers : message.trailers,
    extensions: "extensions" in changes ? changes.extensions : message.extensions,
  };
}

/** The shared parts as a new message takes them: headers and extensions of its own, and the same trailers. */
export function copiedParts<T>({ version, headers, body, trailers, extensions }: Message<T>): Message<T> {
  return { version, headers: headers.clone(), body, trailers, extensions: extensions.clone() };
}

/** The shared parts that are worth showing in a log. */
export function shownParts({
  version,
  headers,
  body,
  trailers,
  extensions,
}: Message<unknown>): Record<string, unknown> {
  return {
    ...(version && { version }),
    headers,
    body,
    ...(trailers.size > 0 && { trailers }),
    ...(extensions.size > 0 && { extensions }),
  };
}
