import { parse as parseContentType } from "content-type";
import { parseCookie } from "cookie";
import { HeaderMap } from "hopwire";
import { ContentType, Cookie, negotiateMediaType, readHeader } from "hopwire/headers";
import Negotiator from "negotiator";
import { requests } from "../corpus.mjs";
import { compare } from "../measure.mjs";

const inputsOf = (name, values) => values.map((value) => ({ value, headers: new HeaderMap([[name, value]]) }));
const captured = (name) =>
  requests.flatMap(({ fields }) => fields.filter(([spelling]) => spelling === name).map(([, value]) => value));

const COOKIES = [1, 3, 6, 12].map((count) =>
  Array.from({ length: count }, (_, at) => `name${at}=0123456789abcdef.${at}`).join("; "),
);
await compare("read Cookie and find one", inputsOf("Cookie", COOKIES), {
  hopwire: ({ headers }) => readHeader(headers, Cookie).get("name0").length,
  cookie: ({ value }) => parseCookie(value).name0.length,
});

const OFFERS = ["application/json", "text/html"];
await compare("choose a media type by Accept", inputsOf("Accept", captured("Accept")), {
  hopwire: ({ headers }) => negotiateMediaType(headers, OFFERS)?.length ?? 0,
  negotiator: ({ value }) => new Negotiator({ headers: { accept: value } }).mediaType(OFFERS)?.length ?? 0,
});

const readingContentType = {
  hopwire: ({ headers }) => readHeader(headers, ContentType).essence.length,
  "content-type": ({ value }) => parseContentType(value).type.length,
};
const COMMON = ["application/json", "text/html; charset=utf-8", "image/png", "application/x-www-form-urlencoded"];
await compare("read a common Content-Type", inputsOf("Content-Type", COMMON), readingContentType);

// A type with a boundary is never remembered, so this row measures the parser.
const UPLOADS = Array.from({ length: 100 }, (_, at) => `multipart/form-data; boundary=----FormBoundary7MA4YWxk${at}`);
await compare("read a Content-Type with a boundary", inputsOf("Content-Type", UPLOADS), readingContentType);
