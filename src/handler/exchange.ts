import { Body, type BodySource } from "../body/body.js";
import { HttpError } from "../error/http-error.js";
import { HeaderMap } from "../header/header-map.js";
import { wrongType } from "../internal/arguments.js";
import { isPending } from "../internal/eventual.js";
import { ignore } from "../internal/ignore.js";
import { hasMembers } from "../internal/plain-object.js";
import type { Request } from "../message/request.js";
import { Response } from "../message/response.js";
import { Method } from "../method/method.js";
import type { ExchangeState } from "./exchange-state.js";
import {
  blamingPeer,
  type ErrorListener,
  isAbort,
  reportError,
  responseForFailure,
  responseForRefusal,
  statusOf,
} from "./failure.js";
import { type Handler, SEND_INTERIM } from "./handler.js";
import { noteMisdirected } from "./misdirected.js";
import { checkTargetHost } from "./request-checks.js";
import {
  headAsReceived,
  planInterim,
  planResponse,
  type RequestHead,
  type ResponsePlan,
  type TransportTraits,
} from "./response-plan.js";

/** A transport's side of one exchange. It ends or aborts the `ExchangeState` when the response is out or the client is gone. */
export interface ResponseSender extends TransportTraits {
  /** Absent where the transport has no 1xx responses. */
  readonly sendInterim: ((response: Response) => void) | undefined;
  /** Whether it needs a response even after the client has left. */
  readonly mustAnswer?: boolean;
  /** Whether reading the request's body has failed. */
  readonly hasRequestFailed?: boolean;
  /** It throws only where nothing was sent. A rejection means that the response has begun and cannot be completed. */
  send(plan: ResponsePlan): Promise<void> | undefined;
  /** Ends the response in a way that no client takes for its proper end. */
  cut(): void;
  /** Releases what a response that is not sent holds beside its body. */
  discard?(response: Response<unknown>): void;
}

/** The answer to a failure can fail too, where the transport cannot send its status. A plain 500 then follows. */
const MOST_ANSWERS_TO_FAILURES = 2;

/** Takes one request through a handler to a transport. With a whole body and a handler that does not wait, it makes no promise. */
export class Exchange {
  readonly #sender: ResponseSender;
  readonly #state: ExchangeState;
  readonly #onError: ErrorListener | undefined;
  #request: Request<Body> | undefined;
  #isHeadSent = false;
  #failures = 0;

  constructor(sender: ResponseSender, state: ExchangeState, onError: ErrorListener | undefined) {
    this.#sender = sender;
    this.#state = state;
    this.#onError = onError;
  }

  /** Calls the handler, unless the request is refused, and sends an answer whatever happens. It never throws. */
  run(handler: Handler, request: Request<Body>): void {
    this.#request = request;
    const head = headAsReceived(request);
    if (this.#sender.sendInterim !== undefined)
      request.extensions.set(SEND_INTERIM, (response) => this.sendInterim(response));
    try {
      checkTargetHost(request.target);
      noteMisdirected(request);
      const outcome = handler(request);
      if (outcome instanceof Response) this.#respond(head, outcome);
      else
        Promise.resolve(outcome).then(
          (response) => this.#respond(head, response),
          (error: unknown) => this.#fail(head, error),
        );
    } catch (error) {
      this.#fail(head, error);
    }
  }

  /**
   * As `run`, for a request that another parser has read. Where `convert` throws, the request is refused, and `method`
   * is what the transport says that it was.
   */
  receive(handler: Handler, method: string | undefined, convert: () => Request<Body>): void {
    try {
      const request = blamingPeer(400, convert);
      this.#state.attach(request.extensions);
      this.run(handler, request);
    } catch (error) {
      this.#refuse(error, method === "HEAD" ? Method.HEAD : Method.GET);
    }
  }

  /** A 1xx is of no use once the final response has begun, and is then ignored. */
  sendInterim(response: Response): void {
    const head = planInterim(response);
    if (this.#canAnswer) this.#sender.sendInterim?.(head);
  }

  get #canAnswer(): boolean {
    return !this.#isHeadSent && (!this.#state.isOver || this.#sender.mustAnswer === true);
  }

  #refuse(error: unknown, method: Method): void {
    const head = { method, version: undefined, headers: new HeaderMap() };
    if (error instanceof HttpError && error.status !== undefined) this.#respond(head, responseForRefusal(error));
    else this.#fail(head, error);
  }

  #respond(request: RequestHead, response: Response<BodySource>): void {
    let body: Body | undefined;
    try {
      if (!(response instanceof Response)) throw wrongType("What a handler gives", "hopwire's Response", response);
      body = Body.from(response.body);
      if (!this.#canAnswer) throw this.#state.abortReason;
      const plan = planResponse(request, response, body, this.#sender);
      if (!isPending(plan)) {
        this.#send(request, plan);
        return;
      }
      this.#state.onAbort((reason) => void body?.cancel(reason));
      plan
        .then((ready) => this.#send(request, ready))
        .catch((error: unknown) => this.#giveUp(request, response, body, error));
    } catch (error) {
      this.#giveUp(request, response, body, error);
    }
  }

  #send(request: RequestHead, plan: ResponsePlan): void {
    if (!this.#canAnswer) throw this.#state.abortReason;
    const sending = this.#sender.send(plan);
    this.#isHeadSent = true;
    sending?.catch((error: unknown) => this.#fail(request, error));
  }

  #giveUp(request: RequestHead, response: unknown, body: Body | undefined, error: unknown): void {
    void body?.cancel(error);
    if (response instanceof Response) this.#sender.discard?.(response);
    this.#fail(request, error);
  }

  #fail(request: RequestHead, error: unknown): void {
    const onError = this.#isClientsDoing(error) ? ignore : this.#onError;
    if (this.#canAnswer && ++this.#failures <= MOST_ANSWERS_TO_FAILURES) {
      this.#respond(request, responseForFailure(error, this.#request, onError));
      return;
    }
    reportError(error, this.#request, onError);
    if (this.#state.isOver) return;
    this.#state.abort(error);
    this.#sender.cut();
  }

  /** Whether an error only follows from the client's leaving or its bad input, and so is not worth a report. */
  #isClientsDoing(error: unknown): boolean {
    const { abortReason } = this.#state;
    if (statusOf(error) < 500) return abortReason !== undefined || this.#sender.hasRequestFailed === true;
    return abortReason !== undefined && (isAbort(error) || (hasMembers(error) && error.cause === abortReason));
  }
}
