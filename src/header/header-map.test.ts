import { inspect } from "node:util";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { lines, thrown } from "../../test/support/bytes.js";
import { stripHopByHopHeaders } from "../connection/index.js";
import { parseResponse } from "../http1/index.js";
import { Authority } from "../uri/authority.js";
import { FieldSection } from "./field-section.js";
import { serializeFields } from "./header-map.js";
import { HeaderMap, HeaderName, HeaderValue } from "./index.js";

const parsed = (pairs) =>
  parseResponse(`HTTP/1.1 204 OK\r\n${pairs.map(([name, value]) => `${name}: ${value}\r\n`).join("")}\r\n`).headers;

describe("against a naive list", () => {
  const name = fc.oneof(
    fc.constantFrom("a", "A", "ETag", "etag", "Date", "Cookie", "COOKIE", "__proto__", "x^", "x~"),
    fc.nat(40).map((number) => `X-${number}`),
  );
  const value = fc.constantFrom("", "1", "2", "a, b");
  const operation = fc.tuple(
    fc.constantFrom("append", "append", "set", "delete", "delete", "getOrInsert", "retain", "clone", "clear"),
    name,
    value,
  );

  function applyToList(list, [kind, key, given]) {
    const isSame = ([other]) => other.toLowerCase() === key.toLowerCase();
    const first = list.findIndex(isSame);
    if (kind === "append" || (first < 0 && (kind === "set" || kind === "getOrInsert"))) return [...list, [key, given]];
    if (kind === "set") return list.flatMap((line, at) => (at === first ? [[key, given]] : isSame(line) ? [] : [line]));
    if (kind === "delete") return list.filter((line) => !isSame(line));
    if (kind === "retain") return list.filter((line) => !isSame(line) || line[1] !== given);
    return kind === "clear" && given === "" ? [] : list;
  }

  test.each([
    ["built", (pairs) => new HeaderMap(pairs)],
    ["parsed", parsed],
  ])("a %s map and its copies", (_, make) => {
    const initial = fc.array(fc.tuple(name, value), { maxLength: 60, size: "max" });
    fc.assert(
      fc.property(initial, fc.array(operation, { maxLength: 60, size: "max" }), (pairs, operations) => {
        let [map, list] = [make(pairs), pairs];
        const left = [];
        for (const [kind, key, given] of operations) {
          const wanted = list.filter(([other]) => other.toLowerCase() === key.toLowerCase()).map(([, text]) => text);
          expect([map.getAll(key).map(String), map.get(key)?.toString(), map.has(key), map.size]).toEqual([
            wanted,
            wanted[0],
            wanted.length > 0,
            list.length,
          ]);
          if (kind === "clone") {
            const both = [map, map.clone()];
            left.push([both[given.length % 2], list]);
            map = both[1 - (given.length % 2)];
          } else if (kind === "retain") map.retain((other, text) => !other.equals(key) || !text.equals(given));
          else if (kind === "delete") expect(map.delete(key)).toBe(wanted.length > 0);
          else if (kind !== "clear" || given === "") map[kind](key, given);
          list = applyToList(list, [kind, key, given]);
        }
        for (const [each, model] of [...left, [map, list]])
          expect(lines(each)).toEqual(model.map((line) => line.join(": ")));
      }),
      { numRuns: 150 },
    );
  });
});

describe.each([
  ["built", (pairs) => new HeaderMap(pairs)],
  ["parsed", parsed],
])("a %s map", (_, make) => {
  test.each([0, 50])("finds nothing under an invalid name, among %i others", (count) => {
    const map = make([["Cookie", "1"], ["a-b", "2"], ...Array(count).fill(["x", "y"])]);
    for (const name of ["coo\u212aie", "a\rb", "", "cookie ", undefined, 5]) {
      expect([map.get(name), map.getAll(name), map.has(name), map.delete(name)]).toEqual([undefined, [], false, false]);
    }
  });

  test("marks secrets, and keeps the mark through list and combined", () => {
    const map = make([
      ["AUTHORIZATION", "s3"],
      ["Proxy-Authorization", "s3"],
      ["Cookie", "s3"],
      ["cookie", "s3"],
      ["Set-Cookie", "s3"],
      ["Accept", "x"],
    ]);
    expect([...map.values()].map((value) => value.isSensitive)).toEqual([true, true, true, true, true, false]);
    const all = {
      map,
      one: map.get("authorization"),
      list: map.list("cookie"),
      joined: map.combined("cookie"),
      raw: [...map.rawEntries()],
    };
    expect(inspect(all, { depth: null, showHidden: true }) + JSON.stringify(all)).not.toContain("s3");
  });

  test("splits and joins lists", () => {
    const map = make([
      ["A", 'x,, "y,\\"z"'],
      ["a", ""],
      ["a", 'w, "open, quote'],
      ["Cookie", "a=1"],
      ["Cookie", "b=2"],
      ["Set-Cookie", "a, b"],
      ["Set-Cookie", "c"],
    ]);
    expect(map.list("a").map(String)).toEqual(["x", '"y,\\"z"', "w", '"open, quote']);
    expect(String(map.combined("a"))).toBe('x,, "y,\\"z", w, "open, quote');
    expect(String(map.combined("cookie"))).toBe("a=1; b=2");
    expect(map.list("set-cookie").map(String)).toEqual(["a, b", "c"]);
    expect(thrown(() => map.combined("Set-Cookie")).message).toMatch(/getAll/);
    expect(map.combined("absent")).toBeUndefined();
  });

  test("iterates over the lines as they were", () => {
    const map = make([
      ["B", "1"],
      ["a", "2"],
      ["b", "3"],
    ]);
    expect([...map.keys()].join()).toBe("b,a");
    for (const [name, value] of map) map.append(name, value);
    expect(lines(map)).toEqual(["B: 1", "a: 2", "b: 3", "b: 1", "a: 2", "b: 3"]);
  });
});

test("is made from a record, a Map or Fetch's Headers", () => {
  expect(lines(new HeaderMap({ A: [1, "2"], b: undefined, c: Uint8Array.of(0xe9) }))).toEqual(["A: 1", "A: 2", "c: é"]);
  expect(lines(new HeaderMap(new Map([[HeaderName.HOST, "a"]])))).toEqual(["host: a"]);
  expect(
    lines(
      new HeaderMap(
        new Headers([
          ["X", "é"],
          ["Set-Cookie", "a"],
          ["Set-Cookie", "b"],
        ]),
      ),
    ),
  ).toEqual(["set-cookie: a", "set-cookie: b", "x: é"]);
  for (const init of ["a: b", ["ab"], [["a"]], null])
    expect(thrown(() => new HeaderMap(init)).code).toBe("invalid-argument");
});

test("a refused change changes nothing", () => {
  const map = new HeaderMap({ A: "1" });
  expect(thrown(() => map.set("a", "\n")).code).toBe("invalid-header-value");
  expect(thrown(() => map.append("a b", "1")).code).toBe("invalid-header-name");
  expect(lines(map)).toEqual(["A: 1"]);
});

test("set keeps the old spelling for a HeaderName, and getOrInsert calls only when it must", () => {
  const map = new HeaderMap({ HOST: "a" }).set(HeaderName.HOST, "b");
  expect(String(map.getOrInsert("host", () => expect.unreachable()))).toBe("b");
  expect(map.getOrInsert("Cookie", () => "c").isSensitive).toBe(true);
  expect(lines(map)).toEqual(["HOST: b", "Cookie: c"]);
});

test("equals minds order within a name, and not across names", () => {
  const map = new HeaderMap({ a: ["1", "2"], b: "3" });
  const others = [{ B: "3", A: ["1", "2"] }, { a: ["2", "1"], b: "3" }, { a: "1", b: ["2", "3"] }, { a: ["1", "2"] }];
  expect(others.map((other) => map.equals(other))).toEqual([true, false, false, false]);
});

describe.each([
  ["built", (pairs) => new HeaderMap(pairs)],
  ["parsed", parsed],
])("changing a %s map as a whole", (_, make) => {
  const sample = () =>
    make([
      ["A", "1"],
      ["Cookie", "c"],
      ["a", "2"],
      ["B", "3"],
    ]);

  test("extend replaces each name given with all its new values", () => {
    const map = sample();
    expect(map.extend({ a: ["x", "y"], C: "z", Cookie: undefined })).toBe(map);
    expect(lines(map)).toEqual(["a: x", "Cookie: c", "B: 3", "a: y", "C: z"]);
    expect(lines(sample().extend({ b: [] }))).toEqual(["A: 1", "Cookie: c", "a: 2"]);
    expect(lines(sample().extend(sample()))).toEqual(["A: 1", "Cookie: c", "B: 3", "a: 2"]);
    expect(map.extend(map).getAll("a").map(String)).toEqual(["x", "y"]);
    const pairs = new Map([["B", "4"]]).entries();
    expect(sample().extend(pairs).getAll("b").map(String)).toEqual(["4"]);
  });

  test("mapValues changes each line where it stands, and a secret stays one", () => {
    const map = sample().append("Key", HeaderValue.from("k").withSensitive());
    const copy = map.clone();
    expect(map.mapValues((value, name) => (name.equals("b") ? value : `${value}!`))).toBe(map);
    expect(lines(map)).toEqual(["A: 1!", "Cookie: c!", "a: 2!", "B: 3", "Key: k!"]);
    expect([...map.values()].map((value) => value.isSensitive)).toEqual([false, true, false, false, true]);
    expect(lines(copy)).toEqual([...lines(sample()), "Key: k"]);
  });

  test("a refusal part of the way through changes nothing", () => {
    const map = sample();
    const calls = [
      () => map.extend({ A: [], B: "4", C: "\n" }),
      () => map.extend({ B: "4", "a b": [] }),
      () => map.extend(),
      () => map.mapValues((_, name) => (name.equals("b") ? undefined : "x")),
      () => map.mapValues(),
    ];
    for (const call of calls) expect(thrown(call).name).toBe("HttpError");
    expect(lines(map)).toEqual(lines(sample()));
  });
});

test("a parsed map is written with one space after each colon, however it was padded and changed", () => {
  const name = fc.constantFrom("A", "b", "Connection", "Cookie", "n".repeat(127), "n".repeat(128));
  const blanks = fc.constantFrom(" ", " ", " ", "", "\t", "  ");
  const line = fc.tuple(name, blanks, fc.constantFrom("", "1", "a b"), fc.constantFrom("", "", " "));
  const edit = fc.tuple(fc.constantFrom("delete", "set", "append"), name);
  fc.assert(
    fc.property(fc.array(line, { maxLength: 40, size: "max" }), fc.array(edit), (given, edits) => {
      const text = given.map(([key, ...rest]) => `${key}:${rest.join("")}\r\n`).join("");
      const { headers } = parseResponse(`HTTP/1.1 204 OK\r\n${text}\r\n`);
      const built = new HeaderMap(given.map(([key, , value]) => [key, value]));
      for (const [kind, key] of edits) for (const map of [headers, built]) map[kind](key, "new");
      expect(serializeFields(headers)).toBe(lines(built).reduce((all, each) => `${all}${each}\r\n`, ""));
    }),
  );
});

test("stripping and adding to a parsed map makes no object for the lines that stay", () => {
  const map = parsed([["Connection", "close"], ...Array.from({ length: 60 }, (_, at) => [`X-${at}`, "1"])]);
  const made = ["name", "value", "line"].map((method) => vi.spyOn(FieldSection.prototype, method));
  const slices = vi.spyOn(FieldSection.prototype, "serialize");
  onTestFinished(() => vi.restoreAllMocks());
  stripHopByHopHeaders(map);
  map.append("Via", "1.1 a").delete("x-30");
  expect(serializeFields(map)).toMatch(/^X-0: 1\r\n.*X-29: 1\r\nX-31: .*Via: 1.1 a\r\n$/s);
  expect([...made, slices].map((spy) => spy.mock.calls.length)).toEqual([0, 1, 0, 2]);
});

test("the entries of a parsed map are an iterator like the runtime's own", () => {
  const entries = parsed([["A", "1"]]).entries();
  expect(Object.prototype.isPrototypeOf.call(Object.getPrototypeOf(Object.getPrototypeOf([].values())), entries)).toBe(
    true,
  );
  expect([[...entries].join(), entries.next()]).toEqual(["a,1", { done: true, value: undefined }]);
});

test("mapValues refuses a change that it would otherwise undo", () => {
  const headers = new HeaderMap({ A: "1" });
  expect(() => headers.mapValues((value) => headers.set("B", "2") && value)).toThrow(/inside mapValues/);
  expect(headers.toJSON()).toEqual([
    ["A", "1"],
    ["B", "2"],
  ]);
});

test("an authority is a value, and a sensitive one where it has a password", () => {
  const headers = new HeaderMap({ Host: Authority.from("a:1"), B: Authority.from("u:p@a") });
  expect(headers.toJSON()).toEqual([
    ["Host", "a:1"],
    ["B", "[REDACTED]"],
  ]);
});
