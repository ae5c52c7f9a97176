import { trimBlanks } from "../../bytes/ascii.js";
import { skipBlanks } from "../../bytes/grammar.js";
import { HeaderValue } from "../../header/header-value.js";
import { isDate } from "../../internal/built-ins.js";
import { checkProperties, checkString, isOn, unwritable } from "../grammar/checks.js";
import { hasHttpDateForm } from "../grammar/date-syntax.js";
import { formatEach, parseEach, singletonField } from "../grammar/field-shape.js";
import type { FieldLines, TypedHeader } from "../typed-header.js";
import { formatHttpDate, parseHttpDate } from "./http-date.js";

/** An entity tag (RFC 9110 8.8.3). */
export interface EntityTag {
  /** What stands between the quotes. */
  readonly tag: string;
  /** Whether it has `W/` before it: it then promises the same meaning, not the same bytes. */
  readonly weak: boolean;
}

/** An {@link EntityTag} to write. A string is the `tag` of a strong one, without quotes. */
export type EntityTagInput = string | { readonly tag: string; readonly weak?: boolean | undefined };

const NOT_TAG_BYTE = /[^\x21\x23-\x7e\x80-\xff]/;

export function entityTagOf(input: EntityTagInput): EntityTag {
  const parts = typeof input === "string" ? { tag: input } : checkProperties("An entity tag", input, ["tag", "weak"]);
  const offset = checkString("A tag", parts.tag).search(NOT_TAG_BYTE);
  if (offset < 0) return { tag: parts.tag, weak: isOn("weak", parts.weak) };
  throw unwritable(
    `An entity tag cannot hold a quote, blank, control or character above U+00FF (index ${offset}). Pass what goes between the quotes, or { tag, weak: true }.`,
    offset,
  );
}

function formatEntityTag(input: EntityTagInput): string {
  const { tag, weak } = entityTagOf(input);
  return `${weak ? "W/" : ""}"${tag}"`;
}

interface FoundTag {
  readonly value: EntityTag;
  readonly end: number;
}

/** A tag is no quoted string: a backslash in it escapes nothing, so the shared list grammar would misread it. */
function readValidTag(text: string, start: number): FoundTag | undefined {
  const weak = text.startsWith("W/", start);
  return readQuotedTag(text, weak ? start + 2 : start, weak);
}

function readQuotedTag(text: string, open: number, weak: boolean): FoundTag | undefined {
  const close = text[open] === '"' ? text.indexOf('"', open + 1) : -1;
  if (close < 0) return undefined;
  const tag = text.slice(open + 1, close);
  return NOT_TAG_BYTE.test(tag) ? undefined : { value: { tag, weak }, end: close + 1 };
}

/** Also reads `w/`, and a tag without its quotes, which many servers send and their clients echo. */
function readLooseTag(text: string, start: number): FoundTag | undefined {
  const weak = text.startsWith("W/", start) || text.startsWith("w/", start);
  const open = weak ? start + 2 : start;
  if (text[open] === '"') return readQuotedTag(text, open, weak);
  const comma = text.indexOf(",", open);
  const tag = trimBlanks(text, open, comma < 0 ? text.length : comma);
  const isTag = tag !== "" && tag !== "*" && text.startsWith(tag, open) && !NOT_TAG_BYTE.test(tag);
  return isTag ? { value: { tag, weak }, end: open + tag.length } : undefined;
}

function parseEntityTag(text: string, read = readLooseTag): EntityTag | undefined {
  const found = read(text, 0);
  return found?.end === text.length ? found.value : undefined;
}

function parseEntityTags(text: string, read = readLooseTag): EntityTag[] | undefined {
  const tags: EntityTag[] = [];
  for (let at = 0; at < text.length; at = skipBlanks(text, at + 1)) {
    if (text[at] === ",") continue;
    const found = read(text, at);
    if (found === undefined) return undefined;
    tags.push(found.value);
    at = skipBlanks(text, found.end);
    if (at < text.length && text[at] !== ",") return undefined;
  }
  return tags;
}

/** Whether a line of `If-Match` or `If-None-Match` keeps to the RFC's grammar. */
export function isValidTagList(text: string): boolean {
  return text === "*" || parseEntityTags(text, readValidTag) !== undefined;
}

/** Whether a line of `If-Range` keeps to the RFC's grammar. */
export function isValidRangeCondition(text: string): boolean {
  return parseEntityTag(text, readValidTag) !== undefined || hasHttpDateForm(text);
}

function matchField(name: string): TypedHeader<"*" | EntityTag[], "*" | readonly EntityTagInput[]> {
  return Object.freeze({
    name,
    expected: "* alone, or a list of entity tags in double quotes",
    decode: (lines: FieldLines) =>
      lines.every((line) => line.equals("*"))
        ? "*"
        : parseEach(lines.map(String), (line) => parseEntityTags(line))?.flat(),
    encode: (tags: "*" | readonly EntityTagInput[]) =>
      tags === "*" ? tags : HeaderValue.fromLatin1(formatEach(name, tags, formatEntityTag).join(", ")),
  });
}

/** `ETag` (RFC 9110 8.8.3). A tag that lacks its quotes is read, and is written with them. */
export const ETag: TypedHeader<EntityTag, EntityTagInput> = /* @__PURE__ */ singletonField("ETag", {
  expected: "one entity tag in double quotes",
  parse: parseEntityTag,
  format: formatEntityTag,
});

/** `If-Match` (RFC 9110 13.1.1). To act on it, see `evaluatePreconditions`. */
export const IfMatch: TypedHeader<"*" | EntityTag[], "*" | readonly EntityTagInput[]> =
  /* @__PURE__ */ matchField("If-Match");

/** `If-None-Match` (RFC 9110 13.1.2). To act on it, see `evaluatePreconditions`. */
export const IfNoneMatch: TypedHeader<"*" | EntityTag[], "*" | readonly EntityTagInput[]> =
  /* @__PURE__ */ matchField("If-None-Match");

/** `If-Range` (RFC 9110 13.1.5). A weak tag is read, but never matches and may not be written. */
export const IfRange: TypedHeader<EntityTag | Date, EntityTagInput | Date> = /* @__PURE__ */ singletonField(
  "If-Range",
  {
    expected: "one entity tag in double quotes, or one date",
    parse: (text: string) => parseHttpDate(text) ?? parseEntityTag(text),
    format(validator: EntityTagInput | Date): string {
      if (isDate(validator)) return formatHttpDate(validator);
      if (entityTagOf(validator).weak) throw unwritable("If-Range cannot carry a weak tag. Ask for the whole instead.");
      return formatEntityTag(validator);
    },
  },
);
