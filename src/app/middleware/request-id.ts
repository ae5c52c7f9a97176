import { type ExtensionKey, HeaderName } from "../../index.js";
import { checkKeys } from "../../internal/arguments.js";
import { andThen } from "../../internal/eventual.js";
import { builtInKey } from "../../message/built-in-key.js";
import type { Middleware } from "../app.js";
import { checkFlag } from "../arguments.js";

/** On a request that has passed {@link requestId}: its id. */
export const REQUEST_ID: ExtensionKey<string> = /* @__PURE__ */ builtInKey("request id");

/** Options for {@link requestId}. */
export interface RequestIdOptions {
  /** The field that carries it: `"X-Request-Id"`. */
  readonly header?: string | undefined;
  /** With `false`, an id that the client sent is never used. */
  readonly trust?: boolean | undefined;
}

/** Safe to put in a log as it is. */
const PLAIN_ID = /^[\w.:=+/-]{1,128}$/;

/** Gives each request an id, under {@link REQUEST_ID} and in the response: the client's if it is plain, or a UUID. */
export function requestId(options: RequestIdOptions = {}): Middleware {
  checkKeys("The options of requestId", options, ["header", "trust"]);
  const { header = "X-Request-Id", trust = true } = options;
  HeaderName.from(header);
  checkFlag("trust", trust);
  return (next) => (request) => {
    // In a mounted app, the outer app's id is the one that the client will see.
    const sent = trust
      ? (request.extensions.get(REQUEST_ID) ?? request.headers.combined(header)?.toString())
      : undefined;
    const id = sent !== undefined && PLAIN_ID.test(sent) ? sent : crypto.randomUUID();
    request.extensions.set(REQUEST_ID, id);
    return andThen(next(request), (response) => {
      const answer = response.with({});
      answer.headers.set(header, id);
      return answer;
    });
  };
}
