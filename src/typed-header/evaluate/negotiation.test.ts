import { expect, test } from "vitest";
import { thrown } from "../../../test/support/bytes.js";
import { HeaderMap } from "../../index.js";
import { MediaType, negotiateEncoding, negotiateLanguage, negotiateMediaType } from "../index.js";

const JSON_TYPE = "application/json";

test("media types rank by their most specific range (RFC 9110 12.5.1)", () => {
  const headers = new HeaderMap({
    accept: "text/*;q=0.3, text/plain;q=0.7, text/plain;format=flowed, text/plain;format=fixed;q=0.4, */*;q=0.5",
  });
  const ranking = ["text/plain;format=flowed", "text/plain", "image/jpeg", "text/plain;format=fixed", "text/html"];
  for (const [at, winner] of ranking.entries())
    expect(negotiateMediaType(headers, ranking.slice(at).reverse())).toBe(winner);
});

test.each([
  [undefined, ["text/html", JSON_TYPE], "text/html"],
  ["", ["text/html", JSON_TYPE], "text/html"],
  ["*/*", [], undefined],
  ["image/*", ["text/html"], undefined],
  ["*/*, text/html;q=0", ["text/html"], undefined],
  ["application/json, */*", ["text/html", JSON_TYPE], JSON_TYPE],
  ["application/json, text/html", ["text/html", JSON_TYPE], "text/html"],
  ["application/json; charset=utf-8", [JSON_TYPE], JSON_TYPE],
  ["text/html; charset=UTF-8", ["text/html; charset=latin1", "Text/HTML; charset=utf-8"], "Text/HTML; charset=utf-8"],
  ["application/json; v=2", [JSON_TYPE], undefined],
  ["nonsense, application/json", ["text/html", JSON_TYPE], JSON_TYPE],
])("Accept: %s among %j gives %s", (accept, offers, winner) => {
  expect(negotiateMediaType(new HeaderMap({ accept }), offers)).toBe(winner);
});

test("the winner is the offer itself", () => {
  const offer = MediaType.from("text/html");
  expect(negotiateMediaType(new HeaderMap({ accept: "text/*" }), [JSON_TYPE, offer])).toBe(offer);
});

const ALL = ["br", "gzip", "identity"];

test.each([
  [undefined, ALL, "identity"],
  [undefined, ["gzip"], "gzip"],
  ["", ALL, "identity"],
  ["", ["gzip"], undefined],
  ["gzip, br", ALL, "br"],
  ["GZIP;q=0.001", ["identity", "gzip"], "gzip"],
  ["x-gzip", ALL, "gzip"],
  ["*, br;q=0", ALL, "gzip"],
  ["zstd", ALL, "identity"],
  ["zstd, identity;q=0", ALL, undefined],
  ["*;q=0", ALL, undefined],
  ["*;q=0, identity", ALL, "identity"],
  ["br;q=9, gzip", ALL, "gzip"],
])("Accept-Encoding: %s among %j gives %s", (value, offers, winner) => {
  expect(negotiateEncoding(new HeaderMap({ "accept-encoding": value }), offers)).toBe(winner);
});

test.each([
  [undefined, ["en", "ar"], "en"],
  ["ar, en", ["en", "ar"], "ar"],
  ["ar-EG, en;q=0.9", ["en", "ar"], "ar"],
  ["EN", ["fr", "en-GB"], "en-GB"],
  ["en", ["en-GB", "en"], "en"],
  ["en-US", ["en", "en-US"], "en-US"],
  ["en-US", ["en-GB"], undefined],
  ["en", ["eng"], undefined],
  ["zh-Hant-TW", ["zh", "zh-Hant"], "zh-Hant"],
  ["en-US, fr;q=0.9, en;q=0.8", ["en", "fr"], "fr"],
  ["en, en-GB;q=0", ["en-GB"], undefined],
  ["en-GB;q=0, *", ["en"], "en"],
  ["*, ar", ["en", "ar"], "ar"],
  ["en US, ar", ["en", "ar"], "ar"],
  ["de_DE, en;q=0.5", ["en", "de"], "de"],
  ["pt_BR.UTF-8", ["pt-PT", "pt-BR"], "pt-BR"],
])("Accept-Language: %s among %j gives %s", (value, offers, winner) => {
  expect(negotiateLanguage(new HeaderMap({ "accept-language": value }), offers)).toBe(winner);
});

test.each([
  () => negotiateMediaType(new HeaderMap(), ["json"]),
  () => negotiateEncoding(new HeaderMap(), ["gzip, br"]),
  () => negotiateLanguage(new HeaderMap(), ["en_US"]),
  () => negotiateLanguage(new HeaderMap(), "en"),
  () => negotiateLanguage("en", ["en"]),
])("a bad offer is the caller's mistake: %s", (call) => {
  expect(thrown(call)).toMatchObject({ name: "HttpError", status: undefined });
});
