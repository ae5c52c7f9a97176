import { HttpError } from "./http-error.js";

const IN_RESPONSE = /* @__PURE__ */ Symbol.for("hopwire.in-response");

/** Notes that an error is about a response from another server. Its 4xx status is then no answer for our own client. */
export function aboutResponse<E>(error: E): E {
  if (error instanceof HttpError) Reflect.defineProperty(error, IN_RESPONSE, { value: true });
  return error;
}

/** The same for an error of the platform's, which has no status. It keeps its class, for code that catches it. */
export function aboutFetch(error: Error): Error {
  Reflect.defineProperty(error, IN_RESPONSE, { value: true });
  return error;
}

export function isAboutResponse(error: Error): boolean {
  return IN_RESPONSE in error;
}

const responseFields = /* @__PURE__ */ new WeakSet<object>();

/** Notes that the fields of a response were written by another server. */
export function withForeignFields<Message extends { readonly headers: object }>(response: Message): Message {
  responseFields.add(response.headers);
  return response;
}

/** Whether the fields of a response were written by another server. */
export function hasForeignFields({ headers }: { readonly headers: object }): boolean {
  return responseFields.has(headers);
}

/** An error about one of some fields, marked if they are those of another server. */
export function aboutFields<E>(headers: object, error: E): E {
  return responseFields.has(headers) ? aboutResponse(error) : error;
}
