import { arbitraryHeaderName, arbitraryRequest, arbitraryWire } from "hopwire/testing";
import { expect, test, vi } from "vitest";

vi.mock("fast-check", async (load) => ({ default: { ...(await load()).default, __version: "2.25.0" } }));

test.each([arbitraryHeaderName, arbitraryRequest, () => arbitraryWire("request")])(
  "an old fast-check is named by arbitrary %#",
  (make) => expect(make).toThrow("needs fast-check 3 or later, but found 2.25.0"),
);
