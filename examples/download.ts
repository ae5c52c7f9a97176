// Streams one file from disk, with an ETag for caches and Range for downloads that resume.
// Run it with: FILE=video.mp4 npx tsx examples/download.ts
import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { HeaderMap, Method, Response } from "hopwire";
import type { Handler } from "hopwire/body";
import { ContentRange, ETag, evaluatePreconditions, selectRanges, writeHeader } from "hopwire/headers";
import { serve } from "hopwire/node";

const path = process.env.FILE ?? "README.md";
if (!(await stat(path)).isFile()) throw new Error(`FILE must name a file, and ${path} is none.`);

const handler: Handler = async (request) => {
  if (request.method !== Method.GET && request.method !== Method.HEAD)
    return new Response({ status: 405, headers: { Allow: "GET, HEAD" } });
  const { size, mtimeMs } = await stat(path);
  const file = { etag: `${size}-${mtimeMs}`, length: size };
  const headers = writeHeader(new HeaderMap({ "Accept-Ranges": "bytes" }), ETag, file.etag);
  const status = evaluatePreconditions(request, file);
  if (status !== undefined) return new Response({ status, headers });

  const selection = selectRanges(request, file);
  const range = selection.status === 206 ? selection.ranges[0] : undefined;
  if (selection.status !== 200) writeHeader(headers, ContentRange, { range, length: size });
  if (selection.status === 416) return new Response({ status: 416, headers });

  const { first, last } = range ?? { first: 0, last: size - 1 };
  headers.set("Content-Type", "application/octet-stream").set("Content-Length", last - first + 1);
  const body = size === 0 ? undefined : createReadStream(path, { start: first, end: last });
  return new Response({ status: selection.status, headers, body });
};

export const server = await serve(handler, { port: Number(process.env.PORT ?? 8080) });
