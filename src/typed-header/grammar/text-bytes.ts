import { decodeUtf8, fromByteString, toByteString } from "../../bytes/byte-string.js";
import { toUtf8Bytes } from "../../internal/arguments.js";

/** The byte string that spells a text in UTF-8. */
export function utf8BytesOf(text: string): string {
  return toByteString(toUtf8Bytes(text));
}

/** For fields that name no charset. Today's senders use UTF-8, and Latin-1 text is almost never valid as that. */
export function utf8OrLatin1(bytes: string): string {
  return decodeUtf8(fromByteString(bytes)) ?? bytes;
}
