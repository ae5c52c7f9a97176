import type { ServerHttp2Stream } from "node:http2";
import type { Body } from "../../body/body.js";
import { asksForContinue } from "../../connection/expectation.js";
import { Exchange } from "../../handler/exchange.js";
import { ExchangeState } from "../../handler/exchange-state.js";
import type { ResponsePlan } from "../../handler/response-plan.js";
import { PEER, type Peer } from "../../message/peer.js";
import type { Request } from "../../message/request.js";
import { Response } from "../../message/response.js";
import { Method } from "../../method/method.js";
import { receiveHttp2 } from "../adapter/http2-request.js";
import { Http2Sender } from "../adapter/http2-sender.js";
import type { Http2Headers } from "../http2/from-http2.js";
import { outsideCallbacks } from "../http2/reentrancy.js";
import { BodyPace } from "../transport/body-pace.js";
import { Deadline } from "../transport/deadline.js";
import { LINGER_MS } from "../transport/socket-options.js";
import { discardTunnel, tunnelOf } from "../transport/tunnel.js";
import { Handover } from "./handover.js";
import { checkSection } from "./http2-limits.js";
import type { ServerSettings } from "./settings.js";

/** With this many frames unsent, a client counts as not reading. */
const MOST_QUEUED_FRAMES = 1024;

/** One exchange of `serve` over HTTP/2. To the adapter's sender it adds the server's limits, timeouts and tunnels. */
export class StreamSender extends Http2Sender {
  hasRequestFailed = false;
  readonly #settings: ServerSettings;
  readonly #exchange: Exchange;
  readonly #pace: BodyPace;
  /** For the client to take more of the response, and after that to end its request. */
  readonly #deadline = new Deadline(() => this.#expire());
  #isWaitingForContinue = false;
  #handover: Handover | undefined;
  #isSwitched = false;
  #isDraining = false;

  constructor(stream: ServerHttp2Stream, settings: ServerSettings) {
    super(stream, new ExchangeState());
    this.#settings = settings;
    this.#exchange = new Exchange(this, this.state, settings.onError);
    this.#pace = new BodyPace(settings);
    stream.once("close", () => this.#deadline.dispose());
  }

  run(headers: Http2Headers, raw: string[], peer: Peer): void {
    const method = String(headers[":method"]);
    this.#exchange.receive(this.#settings.handler, method, () => this.#receive(headers, raw, peer));
    this.state.onEnd(() => this.#drain());
  }

  override sendInterim(response: Response): void {
    const isOwed = response.status.code === 100 && this.#isWaitingForContinue;
    if (isOwed) this.#isWaitingForContinue = false;
    // Hints would only pile up for a client that is not reading.
    if (isOwed || (this.stream.session?.state.outboundQueueSize ?? 0) < MOST_QUEUED_FRAMES) super.sendInterim(response);
  }

  override send(plan: ResponsePlan): Promise<void> | undefined {
    if (plan.kind !== "switch") return super.send(plan);
    // RFC 9113 8.5: after a 2xx to CONNECT, the stream is the tunnel.
    const tunnel = tunnelOf(plan.response);
    this.sendHead(plan, {});
    this.#isSwitched = true;
    if (this.state.isOver) tunnel?.destroy();
    else this.#handover?.complete(this.stream, tunnel);
    return undefined;
  }

  discard(response: Response<unknown>): void {
    discardTunnel(response);
  }

  protected override onBlocked(isBlocked: boolean): void {
    if (this.state.isOver) return;
    if (isBlocked) this.#deadline.set(this.#settings.writeTimeout);
    else this.#deadline.clear();
  }

  #receive(headers: Http2Headers, rawHeaders: string[], peer: Peer): Request<Body> {
    const { stream } = this;
    const { rules } = this.#settings;
    checkSection(rawHeaders, rules);
    // What follows the head of CONNECT belongs to the tunnel.
    const input = headers[":method"] === "CONNECT" ? undefined : stream;
    const request = receiveHttp2({ stream, headers, rawHeaders }, input, this.state, {
      onData: (count) => this.#pace.noteBytes(count),
      wait: (arrival) => this.#waitForBody(arrival),
      checkTrailers: (raw) => checkSection(raw, rules),
      onFailure: () => {
        this.hasRequestFailed = true;
      },
    });
    request.extensions.set(PEER, peer);
    if (request.method === Method.CONNECT) this.#handover = new Handover(request.extensions, this.state);
    this.#isWaitingForContinue = asksForContinue(request.headers);
    return request;
  }

  #waitForBody(arrival: Promise<void>): Promise<void> {
    if (this.#isWaitingForContinue) this.#exchange.sendInterim(new Response({ status: 100 }));
    void arrival.then(() => this.#pace.dispose());
    return this.#pace.wait();
  }

  /** Throws the rest of the request away, and past `maxDrainBytes` asks the client to stop (RFC 9113 8.1). */
  #drain(): void {
    const { stream } = this;
    if (this.#isSwitched || stream.destroyed) return;
    if (this.state.abortReason !== undefined) {
      // Node would keep a stream that was reset without an error until its writes are done, which they never are.
      this.cut();
      return;
    }
    this.#isDraining = true;
    let left = this.#settings.maxDrainBytes;
    this.#deadline.set(this.hasRequestFailed ? LINGER_MS : this.#settings.bodyTimeout);
    stream.resume().on("data", ({ length }) => {
      left -= length;
      // A reset would overtake an end of the response that has not gone out yet.
      if (left < 0 && stream.state.localClose) outsideCallbacks(() => stream.close());
    });
  }

  #expire(): void {
    if (this.state.isOver && this.stream.state.localClose) {
      this.stream.destroy();
    } else if (this.#isDraining) {
      // The response's last frame is still waiting behind those of other streams.
      this.#isDraining = false;
      this.#deadline.set(this.#settings.writeTimeout);
    } else {
      this.state.abort();
      this.cut();
    }
  }
}
