import { expectTypeOf } from "vitest";
import { z } from "zod";
import { App } from "../../app/index.js";
import {
  type Body,
  decodeBody,
  encodeBody,
  eventStream,
  json,
  type MultipartPart,
  multipartStream,
  ndjson,
  type ServerSentEvent,
} from "../../body/index.js";
import { type Request, Response } from "../../index.js";

declare const request: Request<Body>;
const users = eventStream(json(z.object({ id: z.int() })));

const parts = (await decodeBody(request, multipartStream())).body;
expectTypeOf(parts).toEqualTypeOf<AsyncIterable<MultipartPart>>();
expectTypeOf(await encodeBody(new Response({ body: parts }), multipartStream())).toEqualTypeOf<Response<Body>>();

expectTypeOf((await decodeBody(request, eventStream())).body).toEqualTypeOf<AsyncIterable<ServerSentEvent>>();
const events = (await decodeBody(request, users)).body;
expectTypeOf(events).toEqualTypeOf<AsyncIterable<ServerSentEvent<{ id: number }>>>();
expectTypeOf(await encodeBody(new Response({ body: events }), users)).toEqualTypeOf<Response<Body>>();
// @ts-expect-error The data does not fit the schema.
users.encode([{ data: "a" }]);
// @ts-expect-error A named event needs data.
users.encode([{ event: "a" }]);
// @ts-expect-error A codec that streams cannot write the data of an event.
eventStream(ndjson());

new App()
  .post("/echo", { body: users, response: users }, ({ body }) => body)
  .get("/users", { response: users }, async function* () {
    yield { comment: "hello" };
    yield { event: "user", id: "1", data: { id: 1 } };
  });
