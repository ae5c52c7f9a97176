// Streams each POST to a new file, in constant memory. An upload that breaks off or is too large leaves nothing behind.
// Run it with: FOLDER=uploads npx tsx examples/upload.ts, and then: curl -X POST -T video.mp4 127.0.0.1:8080
import { mkdir, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { HttpError, Method, Response } from "hopwire";
import type { Body, Handler } from "hopwire/body";
import { serve } from "hopwire/node";

const folder = process.env.FOLDER ?? "uploads";
const maxBytes = Number(process.env.MAX_BYTES ?? 2 ** 30);
if (!(maxBytes >= 0)) throw new Error("MAX_BYTES must be a number of bytes.");
await mkdir(folder, { recursive: true });

async function* limited(body: Body): AsyncIterable<Uint8Array> {
  const tooLarge = () => new HttpError(`Send at most ${maxBytes} bytes.`, { status: 413 });
  // Refused before the first read, a client that waits for 100 Continue sends nothing.
  if ((body.length ?? 0) > maxBytes) throw tooLarge();
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge();
    yield chunk;
  }
}

const handler: Handler = async ({ method, body }) => {
  if (method !== Method.POST) return new Response({ status: 405, headers: { Allow: "POST" } });
  // The name is ours, so a client cannot choose where its bytes go.
  const name = crypto.randomUUID();
  const partial = join(folder, `${name}.part`);
  try {
    await writeFile(partial, limited(body));
    await rename(partial, join(folder, name));
  } finally {
    await rm(partial, { force: true });
  }
  return Response.json({ name }, { status: 201 });
};

export const server = await serve(handler, { port: Number(process.env.PORT ?? 8080) });
