import type { HeaderMap } from "../../header/header-map.js";
import { wrongType } from "../../internal/arguments.js";
import { isDate } from "../../internal/built-ins.js";
import { Method, type MethodInput } from "../../method/method.js";
import {
  type EntityTag,
  type EntityTagInput,
  entityTagOf,
  IfMatch,
  IfNoneMatch,
  IfRange,
  isValidRangeCondition,
  isValidTagList,
} from "../fields/entity-tag.js";
import { checkDate, IfModifiedSince, IfUnmodifiedSince } from "../fields/http-date.js";
import { hasHttpDateForm } from "../grammar/date-syntax.js";
import { checkHeaders, type TypedHeader, tryReadHeader } from "../typed-header.js";

/** What a resource's current representation would send as `ETag` and `Last-Modified`. */
export interface Validators {
  readonly etag?: EntityTagInput | undefined;
  readonly lastModified?: Date | undefined;
}

interface Current {
  readonly etag: EntityTag | undefined;
  /** In milliseconds, cut to the whole second that the client was told. */
  readonly modified: number | undefined;
}

export function currentOf(validators: Validators): Current {
  if (typeof validators !== "object" || validators === null) throw wrongType("The validators", "an object", validators);
  const { etag, lastModified } = validators;
  const time = lastModified === undefined ? undefined : checkDate("lastModified", lastModified).getTime();
  return {
    etag: etag === undefined ? undefined : entityTagOf(etag),
    modified: time === undefined ? undefined : Math.floor(time / 1000) * 1000,
  };
}

export function methodOf(request: { readonly method: MethodInput; readonly headers: HeaderMap }): Method {
  checkHeaders(request?.headers);
  return Method.from(request.method);
}

/** RFC 9110 8.8.3.2. */
function matchesWeakly(theirs: EntityTag, ours: EntityTag | undefined): boolean {
  return theirs.tag === ours?.tag;
}

function matchesStrongly(theirs: EntityTag, ours: EntityTag | undefined): boolean {
  return matchesWeakly(theirs, ours) && !theirs.weak && !ours?.weak;
}

function isListed(tags: "*" | EntityTag[], current: Current | undefined, matches: typeof matchesWeakly): boolean {
  return current !== undefined && (tags === "*" || tags.some((tag) => matches(tag, current.etag)));
}

/** The value of a field whose every line keeps to the RFC's grammar, where `tryReadHeader` alone would allow more. */
function readStrictly<T>(
  headers: HeaderMap,
  field: TypedHeader<T, never>,
  isValid: (text: string) => boolean,
): T | undefined {
  return headers.getAll(field.name).every((line) => isValid(line.toString()))
    ? tryReadHeader(headers, field)
    : undefined;
}

/** `undefined` where either date is missing or no valid HTTP date, so that the field is ignored (RFC 9110 13.1.3, 13.1.4). */
function changedSince(headers: HeaderMap, field: TypedHeader<Date>, current: Current | undefined): boolean | undefined {
  const since = readStrictly(headers, field, hasHttpDateForm);
  return since === undefined || current?.modified === undefined ? undefined : current.modified > since.getTime();
}

/**
 * The status that a conditional request must be answered with, or `undefined` where the method is to be carried out
 * (RFC 9110 13.2.2). Pass `undefined` as `validators` where the resource does not exist yet. Call it after every other
 * check, just before acting. A malformed date is ignored; a malformed list of tags never lets a write through.
 *
 * @example
 * const status = evaluatePreconditions(request, { etag: "v2", lastModified });
 * if (status !== undefined) return new Response({ status, headers });
 */
export function evaluatePreconditions(
  request: { readonly method: MethodInput; readonly headers: HeaderMap },
  validators: Validators | undefined,
): 304 | 412 | undefined {
  const method = methodOf(request);
  const current = validators === undefined ? undefined : currentOf(validators);
  const { headers } = request;
  // RFC 9110 13.2.1: these select no representation.
  if (method === Method.CONNECT || method === Method.OPTIONS || method === Method.TRACE) return undefined;

  const isAsExpected = headers.has(IfMatch.name)
    ? isListed(readStrictly(headers, IfMatch, isValidTagList) ?? [], current, matchesStrongly)
    : changedSince(headers, IfUnmodifiedSince, current) !== true;
  if (!isAsExpected) return 412;

  const isRead = method === Method.GET || method === Method.HEAD || method === Method.QUERY;
  if (!headers.has(IfNoneMatch.name))
    return isRead && changedSince(headers, IfModifiedSince, current) === false ? 304 : undefined;
  const tags = isRead ? tryReadHeader(headers, IfNoneMatch) : readStrictly(headers, IfNoneMatch, isValidTagList);
  if (tags === undefined) return isRead ? undefined : 412;
  if (!isListed(tags, current, matchesWeakly)) return undefined;
  return isRead ? 304 : 412;
}

/** Whether `If-Range` is absent or names the current representation (RFC 9110 13.1.5). */
export function permitsRange(headers: HeaderMap, current: Current): boolean {
  const validator = readStrictly(headers, IfRange, isValidRangeCondition);
  if (validator === undefined) return !headers.has(IfRange.name);
  return isDate(validator) ? validator.getTime() === current.modified : matchesStrongly(validator, current.etag);
}
