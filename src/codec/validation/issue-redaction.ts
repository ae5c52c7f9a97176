/** Takes input values out of the messages of schema libraries, so that an issue is safe to log and to send. */

import { REDACTED } from "../../bytes/display.js";
import { hasMembers, isPlainObject } from "../../internal/plain-object.js";
import { keyOf } from "../../internal/value-path.js";
import type { StandardIssue } from "../standard-schema.js";
import type { Vendor } from "../vendors/vendor.js";
import { isIssueCode, type ValidationIssueInput, withDerivedCode } from "./validation-error.js";

/** A shorter value, without quotes around it, cannot be told from the message's own words. */
const SHORTEST_BARE_VALUE = 4;
/** How much of an object or a list is compared with a message about the whole of it. */
const MOST_MEMBERS = 64;
/** A message can list keys, whose number and length are the peer's choice. */
const LONGEST_MESSAGE = 2000;
/** Each search for a short text takes as long as the message is, so a very long message is cut first. */
const LONGEST_SEARCH = 10 * LONGEST_MESSAGE;
const LONGEST_SHORT_TEXT = 256;
const TYPE_NAMES = /^(?:string|number|boolean|object|array|null|true|false|undefined)$/;
const WORD_CHARACTER = /[\p{L}\p{N}]/u;

function valueAt(input: unknown, { path }: StandardIssue): unknown {
  let value = input;
  for (const step of path ?? []) value = hasMembers(value) ? value[keyOf(step)] : undefined;
  return value;
}

function textsIn(value: unknown): string[] {
  const texts: string[] = [];
  const pending = [value];
  for (const next of pending) {
    if (typeof next === "string" || typeof next === "number" || typeof next === "bigint") texts.push(String(next));
    else if (pending.length < MOST_MEMBERS && (Array.isArray(next) || isPlainObject(next)))
      pending.push(...(Array.isArray(next) ? next : Object.values(next)).slice(0, MOST_MEMBERS));
  }
  return texts.filter((text) => text !== "");
}

/** A library may quote a text after it has trimmed it or changed its case. */
function spellingsOf(text: string): string[] {
  const trimmed = text.length > LONGEST_SEARCH ? "" : text.trim();
  return trimmed === "" ? [text] : [text, trimmed, trimmed.toLowerCase(), trimmed.toUpperCase()];
}

function withoutText(message: string, text: string): string {
  if (text.length > message.length) return message;
  let result = message;
  for (const quoted of [JSON.stringify(text), `"${text}"`, `'${text}'`]) result = result.replaceAll(quoted, REDACTED);
  if (text.length < SHORTEST_BARE_VALUE || TYPE_NAMES.test(text)) return result;
  return result.replaceAll(text, (_, at: number, whole: string) =>
    WORD_CHARACTER.test(whole.charAt(at - 1) + whole.charAt(at + text.length)) ? text : REDACTED,
  );
}

/** A message without some texts, and no longer than `LONGEST_MESSAGE`. */
function withoutTexts(whole: string, texts: readonly string[]): string {
  let [message, isCut] = [whole, false];
  for (const text of [...new Set(texts)].sort((a, b) => b.length - a.length)) {
    if (text.length <= LONGEST_SHORT_TEXT && !isCut && message.length > LONGEST_SEARCH)
      [message, isCut] = [message.slice(0, LONGEST_SEARCH), true];
    message = withoutText(message, text);
  }
  // The cut may have gone through a text, in which JSON spells a character with up to six.
  if (isCut) message = message.slice(0, -6 * LONGEST_SHORT_TEXT);
  return isCut || message.length > LONGEST_MESSAGE ? `${message.slice(0, LONGEST_MESSAGE)}…` : message;
}

/** V8's error from `JSON.parse` quotes a piece of the text, and a schema may pass its message on. */
function withoutJsonExcerpt(message: string): string {
  const [start, end] = [message.indexOf("Unexpected token '"), message.lastIndexOf(" is not valid JSON")];
  return start < 0 || end < start ? message : message.slice(0, start) + REDACTED + message.slice(end);
}

/** The issues that a schema found in `input`, with no part of `input` but its keys. */
export function redactIssues(issues: readonly StandardIssue[], input: unknown, vendor: Vendor): ValidationIssueInput[] {
  // Many issues can be about one large object, which must not be listed again for each.
  const known = new Map<unknown, string[]>();
  const textsOf = (value: unknown): string[] => {
    const texts = known.get(value) ?? textsIn(value);
    if (hasMembers(value)) known.set(value, texts);
    return texts;
  };
  return Array.from(issues, (issue) => {
    const details = vendor.detailsOf(hasMembers(issue) ? issue : {});
    const ending = details.endings.find((each) => issue.message.endsWith(each)) ?? "";
    const texts = [...new Set([valueAt(input, issue), ...details.inputs])]
      .flatMap(textsOf)
      .flatMap((text) => (details.inputs.some((input) => input !== undefined) ? text : spellingsOf(text)))
      .filter((text) => !details.schemaWords.some((word) => isWord(word, text)));
    const message = withoutTexts(
      withoutJsonExcerpt(issue.message.slice(0, issue.message.length - ending.length)),
      texts,
    );
    const code = details.codes.find(isIssueCode);
    const redacted = { path: issue.path, message, code };
    const { derivedCode } = details;
    return code === undefined && isIssueCode(derivedCode) ? withDerivedCode(redacted, derivedCode) : redacted;
  });
}

function isWord(word: unknown, text: string): boolean {
  return word !== undefined && !hasMembers(word) && String(word) === text;
}
