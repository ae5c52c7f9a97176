import {
  Body,
  type BodySource,
  bodyFromSource,
  isWhole,
  sourceOf,
  takeContent,
  type WholeContent,
} from "../../body/body.js";
import type { ChunkSource } from "../../body/chunk-source.js";
import { HttpError } from "../../error/http-error.js";
import { ExchangeState } from "../../handler/exchange-state.js";
import { ABORT_SIGNAL, SEND_INTERIM } from "../../handler/handler.js";
import type { HeadEvent } from "../../http1/events.js";
import { switchesProtocol } from "../../http1/framing-fields.js";
import type { Request } from "../../message/request.js";
import type { Response } from "../../message/response.js";
import { IncomingBody, readWholeBody } from "../transport/incoming-body.js";
import { isSmall, sendSmall, sendStream, settlesAtOnce } from "../transport/outgoing-body.js";
import { TUNNEL } from "../transport/tunnel.js";
import type { Applicant, Pool } from "./pool.js";
import type { Channel, ChannelUser } from "./pooled-connection.js";
import type { ClientSettings } from "./settings.js";

function aborted(cause: unknown): HttpError {
  return new HttpError("The request was aborted.", { code: "aborted", cause });
}

/** One request, from its wait for a connection to the end of its response's body. */
export class Call implements Applicant, ChannelUser {
  readonly response: Promise<Response<Body>>;
  needsFresh = false;
  readonly #request: Request<BodySource>;
  readonly #settings: ClientSettings;
  /** A pool that empties is dropped, so a retry asks again. */
  readonly #findPool: () => Pool;
  readonly #signals: readonly AbortSignal[];
  readonly #length: number | undefined;
  #content: WholeContent | ChunkSource;
  readonly #stopWatching: (() => void) | undefined;
  #pool: Pool | undefined;
  #channel: Channel | undefined;
  #incoming: IncomingBody | undefined;
  #onContinue: (() => void) | undefined;
  #isOver = false;
  #resolve: (response: Response<Body>) => void = () => {};
  #reject: (error: unknown) => void = () => {};

  constructor(
    request: Request<BodySource>,
    signal: AbortSignal | undefined,
    settings: ClientSettings,
    findPool: () => Pool,
  ) {
    const body = Body.from(request.body);
    this.#request = request;
    this.#settings = settings;
    this.#findPool = findPool;
    const exchange = ExchangeState.behindSignal(request.extensions);
    this.#signals = [signal, exchange ? undefined : request.extensions.get(ABORT_SIGNAL)].filter(
      (each) => each !== undefined,
    );
    this.#length = body.length;
    this.#content = takeContent(body);
    this.response = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    this.#stopWatching = exchange?.onAbort((reason) => this.fail(aborted(reason)));
    if (this.#signals.some((each) => each.aborted)) this.#abort();
    if (this.#isOver) return;
    for (const each of this.#signals) each.addEventListener("abort", this.#abort);
    this.#acquire();
  }

  use(channel: Channel): void {
    this.#channel = channel;
    channel.assign(this);
  }

  fail(error: unknown): void {
    if (this.#isOver) return;
    const channel = this.#channel;
    this.#finish(error);
    channel?.discard();
    this.#incoming?.cancel(error);
    this.#reject(error);
  }

  onReady(): void {
    const channel = this.#channel;
    if (channel === undefined) return;
    const { link } = channel;
    const content = this.#content;
    try {
      const head = link.connection.writeHead(this.#request, this.#length);
      if (isSmall(content) && !link.connection.isWaitingForContinue) {
        sendSmall(link, head, content, this.#request.trailers);
        channel.deadline.set(this.#settings.headTimeout);
        return;
      }
      this.#stream(channel, head, sourceOf(content)).catch((error: unknown) => {
        // Where the socket failed, onChange decides: the response may have come first, or a retry may be due.
        if (this.#channel === channel && error !== link.failure) this.fail(error);
      });
    } catch (error) {
      this.fail(error);
    }
  }

  onChange(): void {
    const channel = this.#channel;
    if (channel === undefined || this.#incoming !== undefined) {
      this.#incoming?.wake();
      return;
    }
    try {
      this.#readHeads(channel);
    } catch (error) {
      if (this.#canRetry(channel, error)) this.#retry(channel);
      else this.fail(error);
    }
  }

  onDeadline(): void {
    if (this.#onContinue !== undefined) this.#onContinue();
    else this.fail(this.#channel?.link.timeout("did not answer", "headTimeout", this.#settings.headTimeout));
  }

  #acquire(): void {
    this.#pool = this.#findPool();
    this.#pool.acquire(this);
  }

  async #stream(channel: Channel, head: string, source: ChunkSource): Promise<void> {
    const { link, deadline } = channel;
    let unsent = head;
    if (link.connection.isWaitingForContinue) {
      link.write(head);
      unsent = "";
      deadline.set(this.#settings.continueTimeout);
      await new Promise<void>((resolve) => {
        this.#onContinue = resolve;
      });
      if (this.#channel !== channel) return;
      this.#onContinue = undefined;
      deadline.clear();
    }
    const first = source.read();
    if (!(await settlesAtOnce(first)) && link.connection.remaining > 0) {
      link.write(unsent);
      unsent = "";
    }
    await sendStream(link, unsent, first, source, this.#request.trailers);
    if (this.#channel === channel && this.#incoming === undefined) deadline.set(this.#settings.headTimeout);
  }

  #readHeads(channel: Channel): void {
    const { link } = channel;
    for (let event = link.next(); event !== undefined; event = link.next()) {
      if (event.type !== "head") continue;
      const { status } = event.message;
      if (!status.isInformational || status.code === 101) {
        this.#deliver(channel, event);
        return;
      }
      this.#request.extensions.get(SEND_INTERIM)?.(event.message);
      if (this.#channel !== channel) return;
      if (status.code === 100) this.#onContinue?.();
    }
    if (link.failure !== undefined) throw link.failure;
  }

  #deliver(channel: Channel, { message, framing }: HeadEvent<Response>): void {
    const { link } = channel;
    channel.deadline.clear();
    if (switchesProtocol(this.#request.method, message.status)) {
      this.#switch(channel, message);
      return;
    }
    // A server that accepts the request without a 100 may still want the body.
    if (message.status.isSuccess) this.#onContinue?.();
    const release = (): void => {
      this.#finish(undefined);
      channel.release();
    };
    link.readsToClose = framing.kind === "close";
    let body = readWholeBody(link, framing);
    if (body === undefined) {
      this.#incoming = new IncomingBody(link, framing, { onEnd: release, onStop: () => this.fail(undefined) });
      body = this.#incoming.body;
    } else {
      release();
    }
    this.#resolve(message.with({ body }));
  }

  #switch(channel: Channel, message: Response): void {
    channel.link.next();
    if (channel.link.connection.state !== "switched") {
      throw new HttpError("The server switched protocols before the request was sent whole.", {
        code: "unexpected-response",
        status: 502,
      });
    }
    this.#finish(undefined);
    const tunnel = channel.detach();
    // Whoever turns the response down cancels its body, and need not know of the tunnel.
    const response = message.with({
      body: bodyFromSource({ read: async () => undefined, cancel: () => void tunnel.destroy() }, 0),
    });
    response.extensions.set(TUNNEL, tunnel);
    this.#resolve(response);
  }

  /** RFC 9112 9.3.1: a server may close an idle connection just as a request is sent on it. */
  #canRetry({ isReused, link }: Channel, error: unknown): boolean {
    const isLost =
      error instanceof HttpError && (error.code === "connection-closed" || error.code === "connection-failed");
    const canResend = isWhole(this.#content) || this.#request.body instanceof Blob;
    return isLost && isReused && !link.connection.hasHeardBack && this.#request.method.isIdempotent && canResend;
  }

  #retry(channel: Channel): void {
    if (!isWhole(this.#content)) {
      this.#content.cancel(undefined);
      this.#content = takeContent(Body.from(this.#request.body));
    }
    // A new connection is not reused, so there is no second retry.
    this.needsFresh = true;
    this.#channel = undefined;
    this.#onContinue = undefined;
    channel.discard();
    this.#acquire();
  }

  /** Lets go of everything but the channel. An upload that is still under way stops here. */
  #finish(reason: unknown): void {
    this.#isOver = true;
    this.#channel = undefined;
    this.#pool?.withdraw(this);
    this.#stopWatching?.();
    for (const signal of this.#signals) signal.removeEventListener("abort", this.#abort);
    if (!isWhole(this.#content)) this.#content.cancel(reason);
  }

  readonly #abort = (): void => {
    this.fail(aborted(this.#signals.find((signal) => signal.aborted)?.reason));
  };
}
