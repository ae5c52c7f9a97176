import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { shellLine } from "./shell-line.js";

const target = { address: "127.0.0.1", port: 8080, isSecure: false };
const EVERY_BYTE = String.fromCharCode(...Array(256).keys());

test.each(["sh", "bash"])("%s writes the same bytes, and runs nothing in them", (shell) => {
  const pieces = [`-v${EVERY_BYTE}`, `'$(exit 1)\`x\`!!%s%n\\c\\0\x001\x1b7${"a".repeat(70_000)}%`];
  for (const given of [[pieces.join("")], pieces]) {
    const line = shellLine(target, given);
    expect(line).toMatch(/^[ -~]{1,2000}$/);
    expect(execFileSync(shell, ["-c", line.replace(/ \| nc 127.0.0.1 8080$/, "")], { encoding: "latin1" })).toBe(
      given.join(""),
    );
  }
});

test("the line ends the input where that matters, and speaks TLS where the server does", () => {
  expect(shellLine(target, ["a"], true)).toBe("printf 'a' | nc -N 127.0.0.1 8080");
  expect(shellLine({ ...target, address: "::1", isSecure: true, serverName: "a.test" }, ["a"])).toBe(
    "printf 'a' | openssl s_client -quiet -connect '[::1]:8080' -servername a.test",
  );
});
