/** What makes browsers drop a cookie without a word. */
import { unwritable } from "../grammar/checks.js";
import type { ResponseCookieInput } from "./response-cookie.js";

interface Rule {
  isBrokenBy(cookie: ResponseCookieInput): boolean;
  readonly message: string;
}

const MAX_COOKIE_BYTES = 4096;

const RULES: readonly Rule[] = [
  {
    isBrokenBy: ({ secure, sameSite }) => !secure && sameSite === "None",
    message: "Browsers drop a cookie that is SameSite=None but not Secure. Set secure: true.",
  },
  {
    isBrokenBy: ({ secure, partitioned }) => !secure && partitioned === true,
    message: "Browsers drop a cookie that is partitioned but not Secure. Set secure: true.",
  },
  {
    isBrokenBy: ({ secure, name }) => !secure && /^__(?:secure|host)-/i.test(name),
    message: "Browsers drop a __Secure- or __Host- cookie that is not Secure. Set secure: true.",
  },
  {
    isBrokenBy: ({ name, secure, httpOnly }) => /^__(?:host-)?http-/i.test(name) && !(secure && httpOnly),
    message: "Browsers drop an __Http- or __Host-Http- cookie that is not Secure and HttpOnly. Set both.",
  },
  {
    isBrokenBy: ({ name, path, domain }) => /^__host-/i.test(name) && (path !== "/" || domain !== undefined),
    message: 'Browsers drop a __Host- cookie with a narrower or wider scope. Set path: "/" and no domain.',
  },
];

/** Refuses a cookie that browsers would drop, unless it is a copy of one that was `received` with the same fault. */
export function checkStorable(cookie: ResponseCookieInput, received: ResponseCookieInput | undefined): void {
  const { name, value } = cookie;
  if (name.length + value.length > MAX_COOKIE_BYTES && (name !== received?.name || value !== received.value))
    throw unwritable(`Browsers drop a cookie whose name and value pass ${MAX_COOKIE_BYTES} bytes. Store less in it.`);
  for (const { isBrokenBy, message } of RULES)
    if (isBrokenBy(cookie) && !(received !== undefined && isBrokenBy(received))) throw unwritable(message);
}
