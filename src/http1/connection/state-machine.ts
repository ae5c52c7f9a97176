/** Whose turn it is on a connection. Both ends follow the same table, for what they send and what they receive. */

export type Party = "client" | "server";

export type Move = "request" | "interim" | "response" | "refusal" | "switch" | "data" | "end";

type Phase = "idle" | "answering" | "body" | "done" | "switched" | "failed";

/**
 * What can be done with a connection: `"idle"` between exchanges, `"busy"` within one, `"switched"` once it carries
 * another protocol, and `"closed"` once nothing is left to do but close the transport.
 */
export type ConnectionState = "idle" | "busy" | "switched" | "closed";

const MOVES: Readonly<Record<Party, Partial<Record<Phase, Partial<Record<Move, Phase>>>>>> = {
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

export class Turns {
  client: Phase = "idle";
  server: Phase = "idle";
  /** Cleared for good once either end has said that this exchange is the last. */
  keepAlive = true;

  get state(): ConnectionState {
    const { client, server } = this;
    if (server === "failed") return "closed";
    if (client === "idle" && server === "idle") return this.keepAlive ? "idle" : "closed";
    if (server === "switched") return client === "body" ? "busy" : client === "failed" ? "closed" : "switched";
    return server === "done" && !this.keepAlive ? "closed" : "busy";
  }

  /** Why a party cannot make a move now, or `undefined` where it can. */
  objection(party: Party, move: Move): string | undefined {
    if (move === "request" && this.state === "closed") return "the connection is closed";
    return MOVES[party][this[party]]?.[move] === undefined ? WHY_NOT[party][this[party]] : undefined;
  }

  /** Makes a move to which there is no objection. */
  make(party: Party, move: Move): void {
    this[party] = MOVES[party][this[party]]?.[move] ?? "failed";
    if (move === "request") this.server = "answering";
    if (move === "refusal" && this.client === "idle") this.fail("client");
    if (this.client === "done" && this.server === "done" && this.keepAlive) {
      this.client = "idle";
      this.server = "idle";
    }
  }

  fail(party: Party): void {
    this[party] = "failed";
    this.keepAlive = false;
  }
}
