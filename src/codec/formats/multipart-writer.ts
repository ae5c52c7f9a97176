/** Writes `multipart/form-data` (RFC 7578). The platform's writer would turn each LF in a value into CRLF. */
import { hexByte } from "../../bytes/ascii.js";
import { concatBytes } from "../../bytes/byte-buffer.js";
import { toUtf8Bytes } from "../../internal/arguments.js";
import type { Encoded } from "../body-codec.js";
import { fieldText, flattenFields } from "../coercion/fields.js";

/** With 128 random bits, no content holds the boundary, by chance or by design. */
function newBoundary(): string {
  return `hopwire${Array.from(crypto.getRandomValues(new Uint8Array(16)), hexByte).join("")}`;
}

/** Escapes a name as browsers do. */
function quote(name: string): string {
  return `"${name.replace(/["\r\n]/g, (char) => `%${hexByte(char.charCodeAt(0))}`)}"`;
}

function partHead(name: string, filename?: string, type?: string): Uint8Array {
  const file = filename === undefined ? "" : `; filename=${quote(filename)}`;
  const label = type === undefined ? "" : `Content-Type: ${type}\r\n`;
  return toUtf8Bytes(`Content-Disposition: form-data; name=${quote(name)}${file}\r\n${label}\r\n`);
}

export async function writeMultipart(fields: unknown): Promise<Encoded<Uint8Array>> {
  const boundary = newBoundary();
  const contentType = `multipart/form-data; boundary=${boundary}`;
  if (fields === undefined) return { contentType, content: new Uint8Array(0) };
  const pieces: (string | Uint8Array)[] = [];
  for (const [name, value] of flattenFields(fields)) {
    pieces.push(`--${boundary}\r\n`);
    if (value instanceof Blob) {
      const head = partHead(
        name,
        value instanceof File ? value.name : "blob",
        value.type || "application/octet-stream",
      );
      pieces.push(head, new Uint8Array(await value.arrayBuffer()), "\r\n");
    } else pieces.push(partHead(name), toUtf8Bytes(fieldText(name, value)), "\r\n");
  }
  return { contentType, content: concatBytes([...pieces, `--${boundary}--\r\n`]) };
}
