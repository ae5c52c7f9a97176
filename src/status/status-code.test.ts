import { STATUS_CODES } from "node:http";
import { expect, test } from "vitest";
import { StatusCode } from "./index.js";

test("each code has one object and one class", () => {
  for (let code = 100; code <= 999; code++) {
    const status = StatusCode.from(code);
    expect(StatusCode.from(String(code))).toBe(status);
    const classes = [
      status.isInformational,
      status.isSuccess,
      status.isRedirection,
      status.isClientError,
      status.isServerError,
    ];
    expect(classes).toEqual([1, 2, 3, 4, 5].map((digit) => Math.floor(code / 100) === digit));
  }
});

test("the constants are Node's codes, with RFC 9110's phrases and without the unregistered 509", () => {
  const ours = Object.fromEntries(Object.values(StatusCode).map(({ code, reason }) => [code, reason]));
  const { 509: _, ...nodes } = STATUS_CODES;
  expect(ours).toEqual({ ...nodes, 413: "Content Too Large", 418: "I'm a teapot", 422: "Unprocessable Content" });
  expect(StatusCode.from(599).reason).toBeUndefined();
});

test.each([99, 1000, 200.5, Number.NaN, "099", "2e2", " 200", "200 OK", "200\n"])("%j is no status", (input) => {
  expect(StatusCode.tryFrom(input)).toBeUndefined();
});

test("the older names stand for the same objects", () => {
  expect(StatusCode.PAYLOAD_TOO_LARGE).toBe(StatusCode.from(413));
  expect(StatusCode.UNPROCESSABLE_ENTITY).toBe(StatusCode.from(422));
});
