/** The state of a connection. Both ends follow the same table, for what they send and for what they receive. */
import { offersUpgrade } from "../../connection/upgrade.js";
import type { Request } from "../../message/request.js";
import { Method } from "../../method/method.js";
import type { StatusCode } from "../../status/status-code.js";
import { Version } from "../../version/version.js";
import type { Framing } from "../events.js";
import { switchesProtocol } from "../framing-fields.js";

export type Party = "client" | "server";

export type Transition = "request" | "interim" | "response" | "refusal" | "switch" | "data" | "end";

type Phase = "idle" | "answering" | "body" | "done" | "switched" | "failed";

/**
 * What can be done with a connection: `"idle"` between exchanges, `"busy"` within one, `"switched"` once it carries
 * another protocol, and `"closed"` once nothing is left to do but close the transport.
 */
export type ConnectionState = "idle" | "busy" | "switched" | "closed";

const TRANSITIONS: Readonly<Record<Party, Partial<Record<Phase, Partial<Record<Transition, Phase>>>>>> = {
  client: {
    idle: { request: "body" },
    body: { data: "body", end: "done" },
  },
  server: {
    // An error may be sent where no request could be read.
    idle: { refusal: "body" },
    answering: { interim: "answering", response: "body", refusal: "body", switch: "switched" },
    body: { data: "body", end: "done" },
  },
};

const WHY_NOT: Readonly<Record<Party, Readonly<Record<Phase, string>>>> = {
  client: {
    idle: "no request has begun",
    answering: "it is the server's turn",
    body: "the request's body has not ended",
    done: "the request is complete, and its response is not",
    switched: "the connection has switched protocols",
    failed: "the request has failed, so the connection must be closed",
  },
  server: {
    idle: "no request is waiting for an answer",
    answering: "no response has begun",
    body: "the response's body has not ended",
    done: "the response is complete",
    switched: "the connection has switched protocols",
    failed: "the response has failed, so the connection must be closed",
  },
};

/** Whether a request waits for 100 Continue before it sends its body (RFC 9110 10.1.1). */
function expectsContinue({ version, headers }: Request<unknown>, framing: Framing): boolean {
  const hasContent = framing.kind === "chunked" || (framing.kind === "length" && framing.length > 0);
  if (!hasContent || version === Version.HTTP_10) return false;
  return headers.list("expect").some((member) => member.toString().toLowerCase() === "100-continue");
}

export class StateMachine {
  readonly #phases: Record<Party, Phase> = { client: "idle", server: "idle" };
  #keepAlive = true;
  #isWaitingForContinue = false;
  // A client whose request could not be read is sent what any client can take, so these start as an HTTP/1.0 GET.
  #method = Method.GET;
  #isHttp10 = true;
  #offersUpgrade = false;

  get client(): Phase {
    return this.#phases.client;
  }

  get server(): Phase {
    return this.#phases.server;
  }

  /** Whether another exchange may follow this one. Once it is false, it stays so. */
  get keepAlive(): boolean {
    return this.#keepAlive;
  }

  get isWaitingForContinue(): boolean {
    return this.#isWaitingForContinue;
  }

  /** The method of the current request. */
  get method(): Method {
    return this.#method;
  }

  get isHttp10(): boolean {
    return this.#isHttp10;
  }

  get offersUpgrade(): boolean {
    return this.#offersUpgrade;
  }

  /** The state as one end sees it. A server can still answer a request that has failed. */
  stateFor(party: Party): ConnectionState {
    const { client, server } = this.#phases;
    if (server === "failed" || (client === "failed" && (party === "client" || server === "switched"))) return "closed";
    if (client === "idle" && server === "idle") return this.#keepAlive ? "idle" : "closed";
    if (server === "switched") return client === "body" ? "busy" : "switched";
    return server === "done" && !this.#keepAlive ? "closed" : "busy";
  }

  /** The transition that a response to the current request makes. */
  transitionFor(status: StatusCode): Transition {
    if (switchesProtocol(this.#method, status)) return "switch";
    if (status.isInformational) return "interim";
    return status.code >= 400 ? "refusal" : "response";
  }

  /** Why a party cannot make a transition now, or `undefined` where it can. */
  whyNotAllowed(party: Party, transition: Transition): string | undefined {
    if (transition === "request" && this.stateFor("server") === "closed") return "the connection is closed";
    const phase = this.#phases[party];
    return TRANSITIONS[party][phase]?.[transition] === undefined ? WHY_NOT[party][phase] : undefined;
  }

  /** `keepAlive` is what the request's own version and fields say. */
  beginRequest(request: Request<unknown>, framing: Framing, keepAlive: boolean): void {
    this.#apply("client", "request");
    this.#phases.server = "answering";
    this.#keepAlive &&= keepAlive;
    this.#isWaitingForContinue = expectsContinue(request, framing);
    this.#method = request.method;
    this.#isHttp10 = request.version === Version.HTTP_10;
    this.#offersUpgrade = offersUpgrade(request);
  }

  /** Begins an interim or a final response. */
  beginResponse(status: StatusCode, keepAlive: boolean): void {
    const transition = this.transitionFor(status);
    if (this.client === "idle") this.fail("client");
    this.#apply("server", transition);
    this.#keepAlive &&= keepAlive;
    if (transition !== "interim" || status.code === 100) this.#isWaitingForContinue = false;
  }

  /** The server has read some of the request's body, so the client is evidently not waiting. */
  requestBodyArrived(): void {
    this.#isWaitingForContinue = false;
  }

  /** The client has received bytes. Any that no request asked for could be taken for the next response. */
  responseBytesArrived(): void {
    if (this.server === "idle" || this.server === "done") this.#keepAlive = false;
  }

  /** Ends a party's message. Once both have ended, a connection that is kept is idle again. */
  endMessage(party: Party): void {
    this.#apply(party, "end");
    if (this.client !== "done" || this.server !== "done" || !this.#keepAlive) return;
    this.#phases.client = "idle";
    this.#phases.server = "idle";
    this.#method = Method.GET;
    this.#isHttp10 = true;
  }

  /** Makes the current exchange the last. */
  disableKeepAlive(): void {
    this.#keepAlive = false;
  }

  fail(party: Party): void {
    this.#phases[party] = "failed";
    this.#keepAlive = false;
  }

  #apply(party: Party, transition: Transition): void {
    this.#phases[party] = TRANSITIONS[party][this.#phases[party]]?.[transition] ?? "failed";
  }
}
