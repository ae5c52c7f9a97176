import { Response } from "hopwire";
import { App, gzip, requestId } from "hopwire/app";
import { json, PEER } from "hopwire/body";
import { z } from "zod";

export const LONG_TEXT = "compressible ".repeat(200);

const COOKIES = [
  ["Set-Cookie", "a=1"],
  ["Set-Cookie", "b=2"],
];

export function exampleApp() {
  return new App({ onError() {} })
    .use(requestId(), gzip())
    .post("/items/{id:int}", { body: json(z.object({ name: z.string() })), status: 201 }, ({ path, body }) => ({
      id: path.id,
      name: body.name,
    }))
    .get("/long", () => LONG_TEXT)
    .get("/cookies", () => new Response({ headers: COOKIES, body: "set" }))
    .get("/peer", ({ request }) => ({ address: request.extensions.get(PEER)?.address ?? null }))
    .get("/crash", () => {
      throw new Error("hunter2");
    })
    .mount("/echo", (request) => new Response({ body: request.body }));
}
