/** What is done to a message in either direction. */
import { Body, bodyFromSource, sourceOf, takeContent } from "../body/body.js";
import type { ChunkSource } from "../body/chunk-source.js";
import { stripHopByHopHeaders } from "../connection/hop-by-hop.js";
import { type FieldLine, fieldLine } from "../header/field-line.js";
import { appendLine, deleteFields, HeaderMap } from "../header/header-map.js";
import type { Message } from "../message/message.js";
import { Version } from "../version/version.js";
import { isForwardingField } from "./forwarding-fields.js";

/** A message's headers without the hop-by-hop ones. Its length stays, even where `Connection` names it. */
export function endToEndHeaders({ headers, version }: Message<unknown>): HeaderMap {
  const kept = headers.clone();
  stripHopByHopHeaders(kept);
  if (kept.size < headers.size && headers.has("content-length") && !kept.has("content-length"))
    for (const length of headers.getAll("content-length")) kept.append("Content-Length", length);
  // HTTP/2 may have both a length and trailers, which HTTP/1.1 cannot. The length gives way to announced ones.
  if (version === Version.HTTP_2 && headers.has("trailer")) kept.delete("content-length");
  return kept;
}

/** It is nearly always the same. */
let lastVia: { readonly name: string; readonly version: Version | undefined; readonly line: FieldLine } | undefined;

/** RFC 9110 7.6.3: the version that the message was received in, and this proxy's name. */
export function addVia(headers: HeaderMap, { version }: Message<unknown>, name: string): void {
  if (lastVia === undefined || lastVia.name !== name || lastVia.version !== version) {
    const line = fieldLine("Via", `${version?.toString().slice("HTTP/".length) ?? "1.1"} ${name}`);
    lastVia = { name, version, line };
  }
  appendLine(headers, lastVia.line);
}

/** A reader that merges trailers into headers must not find there what was kept out of the headers. */
function copyTrailers({ headers, trailers }: Message<unknown>, target: HeaderMap): HeaderMap {
  const kept = trailers.clone();
  for (const value of headers.getAll("connection")) kept.append("connection", value);
  stripHopByHopHeaders(kept);
  deleteFields(kept, (key) => isForwardingField(key) || key === "host" || key === "content-length");
  for (const [name, value] of kept.rawEntries()) target.append(name, value);
  return target;
}

/** The body and trailers to pass on. Those of a streamed `Body` are filtered when it ends. */
export function forwardedContent(message: Message<unknown>): { body: unknown; trailers: HeaderMap } {
  const { body, trailers, version } = message;
  if (!(body instanceof Body) || body.length === 0 || (body.length !== undefined && version !== Version.HTTP_2)) {
    return { body, trailers: trailers.size === 0 ? trailers : copyTrailers(message, new HeaderMap()) };
  }
  const passed = new HeaderMap();
  let source: ChunkSource | undefined;
  const read = async (): Promise<Uint8Array | undefined> => {
    source ??= sourceOf(takeContent(body));
    const chunk = await source.read();
    if (chunk === undefined) copyTrailers(message, passed);
    return chunk;
  };
  return {
    body: bodyFromSource({ read, cancel: (reason) => void body.cancel(reason) }, undefined, body),
    trailers: passed,
  };
}
