import { HeaderMap, HeaderValue, HttpError, Method, percentDecode, stripHopByHopHeaders, Uri } from "hopwire";
import * as typed from "hopwire/headers";
import { parseRequest } from "hopwire/http1";
import { dump, i64, rename, secret } from "hopwire/schema";
import { z } from "zod";
import { bytes, EVERY_BYTE, latin1, refused, same } from "./assert.mjs";

export const valueChecks = {
  "a value keeps bytes 80 to FF, short or long"() {
    for (const text of [EVERY_BYTE.slice(128), EVERY_BYTE.slice(128).repeat(100)]) {
      const value = HeaderValue.from(bytes(text));
      same([value.toString(), latin1(value.toBytes()), value.toBytes().buffer.byteLength], [text, text, text.length]);
    }
  },

  "entry points share their classes"() {
    same(parseRequest("GET / HTTP/1.0\r\n\r\n").method === Method.GET, true);
    try {
      parseRequest("GET");
    } catch (error) {
      return same(error instanceof HttpError, true);
    }
    throw new Error("Nothing was thrown");
  },

  async "a Uri is kept, resolved and decoded"() {
    const uri = Uri.from("HTTP://u:secret@[::1]:80/a/../%2f?é");
    same([uri.path, uri.query, uri.resolve("b").toURL().pathname], ["/a/../%2f", "%C3%A9", "/b"]);
    same(JSON.stringify(uri).includes("secret"), false);
    await refused(() => percentDecode("%ff"), "invalid-percent-encoding", 400);
  },

  "a HeaderMap strips hop-by-hop fields and hides secrets"() {
    const headers = new HeaderMap(new Headers({ Connection: "a", A: "1", Authorization: "secret" }));
    stripHopByHopHeaders(headers);
    same([[...headers.keys()], JSON.stringify(headers).includes("secret")], [["authorization"], false]);
  },

  "typed headers are written and read"() {
    const again = (header, value) => typed.readHeader(typed.writeHeader(new HeaderMap(), header, value), header);
    same(again(typed.Authorization, { scheme: "basic", username: "é", password: "€:" }).password, "€:");
    same(again(typed.ContentDisposition, { type: "attachment", filename: "€.txt" }).filename, "€.txt");
    for (const date of [new Date(784111777000), new Date("0050-01-01T00:00:00Z")])
      same(again(typed.LastModified, date), date);
    same(typed.parseHttpDate("Sun Nov  6 08:49:37 1994").getTime(), 784111777000);
  },

  "a schema renames, widens and hides"() {
    const Account = rename(z.object({ userId: i64(), apiKey: secret() }), "snake_case");
    const account = Account.parse({ user_id: 7, api_key: "hunter2" });
    same(account.userId, 7n);
    same(Object.values(dump(Account, account)).includes("hunter2"), false);
  },
};
