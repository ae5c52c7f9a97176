import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/bytes.js";
import { Request } from "../../index.js";
import { evaluatePreconditions, selectRanges } from "../index.js";

const BEFORE = "Sun, 06 Nov 1994 08:49:36 GMT";
const THEN = "Sun, 06 Nov 1994 08:49:37 GMT";
const current = { etag: "a", lastModified: new Date("1994-11-06T08:49:37.500Z") };
const weak = { etag: { tag: "a", weak: true } };
const request = (method, headers) => new Request({ method, target: "/", headers });

test.each([
  ["GET", {}, current, undefined],
  ["PUT", { "if-match": '"b", "a"' }, current, undefined],
  ["PUT", { "if-match": '"b"' }, current, 412],
  ["PUT", { "if-match": 'W/"a"' }, current, 412],
  ["PUT", { "if-match": '"a"' }, weak, 412],
  ["PUT", { "if-match": '"a"' }, {}, 412],
  ["PUT", { "if-match": "a" }, current, 412],
  ["PUT", { "if-match": "*" }, {}, undefined],
  ["PUT", { "if-match": "*" }, undefined, 412],
  ["PUT", { "if-unmodified-since": THEN }, current, undefined],
  ["PUT", { "if-unmodified-since": BEFORE }, current, 412],
  ["PUT", { "if-unmodified-since": BEFORE }, {}, undefined],
  ["PUT", { "if-unmodified-since": "yesterday" }, current, undefined],
  ["PUT", { "if-unmodified-since": BEFORE, "if-match": '"a"' }, current, undefined],
  ["PUT", { "if-none-match": "*" }, undefined, undefined],
  ["PUT", { "if-none-match": "*" }, {}, 412],
  ["PUT", { "if-none-match": "a" }, current, 412],
  ["PUT", { "if-modified-since": THEN }, current, undefined],
  ["GET", { "if-none-match": 'W/"a"' }, current, 304],
  ["HEAD", { "if-none-match": '"a"' }, weak, 304],
  ["QUERY", { "if-none-match": '"a"' }, current, 304],
  ["GET", { "if-none-match": '"b"', "if-modified-since": THEN }, current, undefined],
  ["GET", { "if-none-match": "a b", "if-modified-since": THEN }, current, undefined],
  ["GET", { "if-none-match": "b, W/a" }, current, 304],
  ["GET", { "if-none-match": "b" }, current, undefined],
  ["PUT", { "if-none-match": "b" }, current, 412],
  ["PUT", { "if-none-match": '"b"' }, current, undefined],
  ["PUT", { "if-match": ['"a"', "b"] }, current, 412],
  ["GET", { "if-modified-since": "Sun, 6 Nov 1994 08:49:37 UTC" }, current, undefined],
  ["PUT", { "if-unmodified-since": "Sun, 6 Nov 1994 08:49:36 UTC" }, current, undefined],
  ["GET", { "if-none-match": '"a"', "if-match": '"b"' }, current, 412],
  ["GET", { "if-modified-since": THEN }, current, 304],
  ["GET", { "if-modified-since": BEFORE }, current, undefined],
  ["GET", { "if-modified-since": THEN }, weak, undefined],
  ["GET", { "if-modified-since": [THEN, BEFORE] }, current, undefined],
  ["OPTIONS", { "if-match": '"b"' }, current, undefined],
])("%s with %j against %j gives %s", (method, headers, validators, status) => {
  expect(evaluatePreconditions(request(method, headers), validators)).toBe(status);
});

describe("selectRanges", () => {
  const select = (headers, options, length = 100) => {
    const { status, ranges = [] } = selectRanges(request("GET", headers), { ...current, length }, options);
    return [status, ...ranges.map(({ first, last }) => `${first}-${last}`)].join(" ");
  };

  test.each([
    [undefined, "200"],
    ["bytes=0-0", "206 0-0"],
    ["bytes=90-", "206 90-99"],
    ["bytes=90-99999999999999999999", "206 90-99"],
    ["bytes=-10", "206 90-99"],
    ["bytes=-500", "206 0-99"],
    ["bytes=100-, 5-6", "206 5-6"],
    ["bytes=100-", "416"],
    ["bytes=-0", "416"],
    ["bytes=5-4", "200"],
    ["items=0-1", "200"],
    ["bytes=0-1,5-6", "200"],
  ])("%s gives %s", (range, answer) => {
    expect(select({ range })).toBe(answer);
  });

  test.each([
    ['"a"', "206 0-1"],
    [THEN, "206 0-1"],
    ['"b"', "200"],
    ['W/"a"', "200"],
    [BEFORE, "200"],
    ["Sun, 06 Nov 1994 08:49:38 GMT", "200"],
    ["a", "200"],
    ["Sun, 6 Nov 1994 08:49:37 UTC", "200"],
  ])("If-Range: %s gives %s", (validator, answer) => {
    expect(select({ range: "bytes=0-1", "if-range": validator })).toBe(answer);
  });

  test("several ranges keep their order, up to maxRanges", () => {
    expect(select({ range: "bytes=-1,0-0" }, { maxRanges: 2 })).toBe("206 99-99 0-0");
    expect(select({ range: "bytes=-1,0-0,5-5" }, { maxRanges: 2 })).toBe("200");
  });

  test("Range is ignored for empty content and for other methods", () => {
    expect(select({ range: "bytes=-1" }, {}, 0)).toBe("200");
    expect(selectRanges(request("HEAD", { range: "bytes=0-1" }), { length: 9 })).toEqual({ status: 200 });
  });

  test("QUERY takes ranges as GET does (RFC 10008 2.8)", () => {
    expect(selectRanges(request("QUERY", { range: "bytes=0-1" }), { length: 9 })).toEqual({
      status: 206,
      ranges: [{ first: 0, last: 1 }],
    });
  });

  test("a part lies inside the content, and the parts are never more than the whole", () => {
    const position = fc.oneof(fc.nat(30), fc.constant(""));
    const specs = fc.array(
      fc.tuple(position, position).map((ends) => ends.join("-")),
      { minLength: 1, maxLength: 3 },
    );
    fc.assert(
      fc.property(specs, fc.nat(30), (asked, length) => {
        const message = request("GET", { range: `bytes=${asked}` });
        const { ranges = [] } = selectRanges(message, { length }, { maxRanges: Number.POSITIVE_INFINITY });
        expect(ranges.filter(({ first, last }) => first < 0 || last < first || last >= length)).toEqual([]);
        expect(ranges.reduce((sum, { first, last }) => sum + last - first + 1, 0)).toBeLessThanOrEqual(length);
      }),
    );
  });
});

test.each([
  () => evaluatePreconditions(request("GET"), { etag: '"a"' }),
  () => evaluatePreconditions(request("GET"), { lastModified: 0 }),
  () => evaluatePreconditions(request("GET"), null),
  () => evaluatePreconditions(request("GET").headers, current),
  () => selectRanges(request("GET"), current),
])("a wrong argument is the caller's mistake: %s", (call) => {
  expect(thrown(call)).toMatchObject({ name: "HttpError", status: undefined });
});
