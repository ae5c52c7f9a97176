import { expectTypeOf } from "vitest";
import { type Authority, Extensions, Request, RequestTarget, Response, type Uri } from "../index.js";

const request = new Request({ target: "/", body: "text" });
expectTypeOf(request).toEqualTypeOf<Request<string>>();
expectTypeOf(new Request({ target: "/" }).body).toEqualTypeOf<undefined>();
expectTypeOf(request.map((body) => body.length).body).toEqualTypeOf<number>();
expectTypeOf(request.with({ method: "PUT" }).body).toEqualTypeOf<string>();
expectTypeOf(request.with({ body: [1] }).body).toEqualTypeOf<number[]>();
expectTypeOf(request.with({ body: undefined }).body).toEqualTypeOf<undefined>();
expectTypeOf(request).toExtend<Request<string | number>>();

const response = new Response({ body: { id: 1 } });
expectTypeOf(response.map(({ id }) => id > 0).body).toEqualTypeOf<boolean>();
expectTypeOf(response.with({ status: 201 }).body).toEqualTypeOf<{ id: number }>();
expectTypeOf(new Response().body).toEqualTypeOf<undefined>();

// @ts-expect-error A Request<string> needs a body.
new Request<string>({ target: "/" });
// @ts-expect-error So does a Response<string>.
new Response<string>({ status: 200 });
// @ts-expect-error Even with no parts at all.
new Response<string>();
declare const maybe: string | undefined;
expectTypeOf(new Response({ body: maybe }).body).toEqualTypeOf<string | undefined>();
// @ts-expect-error Fields are read-only.
request.body = "other";

const target = RequestTarget.from("/");
// @ts-expect-error Not every form has a path.
target.path;
if (target.form === "origin") expectTypeOf(target.query).toEqualTypeOf<string | undefined>();
if (target.form === "absolute") expectTypeOf(target.uri).toEqualTypeOf<Uri>();
if (target.form === "authority") expectTypeOf(target.authority).toEqualTypeOf<Authority>();

const COUNT = Extensions.key<number>("count");
expectTypeOf(request.extensions.get(COUNT)).toEqualTypeOf<number | undefined>();
// @ts-expect-error The key fixes the type of the value.
request.extensions.set(COUNT, "one");

const { body, ...rest } = request.toParts();
expectTypeOf(new Request({ ...rest, body: body.length })).toEqualTypeOf<Request<number>>();
expectTypeOf(new Response(response.toParts()).body).toEqualTypeOf<{ id: number }>();
expectTypeOf(Response.json({ id: 1 }).body).toEqualTypeOf<string>();
expectTypeOf(Response.redirect("/").body).toEqualTypeOf<undefined>();
expectTypeOf(new Extensions().getOrInsert(Extensions.key<number[]>("a"), () => [])).toEqualTypeOf<number[]>();
