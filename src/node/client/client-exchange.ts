import { AsyncResource } from "node:async_hooks";
import { clearInterval, setInterval } from "node:timers";
import type { Body } from "../../body/body.js";
import { HttpError } from "../../error/http-error.js";
import { ExchangeState } from "../../handler/exchange-state.js";
import { reportError } from "../../handler/failure.js";
import { ABORT_SIGNAL, SEND_INTERIM } from "../../handler/handler.js";
import { onAbort } from "../../internal/abort.js";
import { isPending } from "../../internal/eventual.js";
import { ignore } from "../../internal/ignore.js";
import type { Response } from "../../message/response.js";
import type { Deadline } from "../transport/deadline.js";
import { timedOut } from "../transport/failures.js";
import { earlyBody } from "./early-body.js";
import type { ClientSettings } from "./settings.js";
import type { Upload, UploadListener } from "./upload.js";

/** How often to look whether an upload without a length is held up by its own source. */
const SOURCE_CHECK_MS = 1000;

/**
 * - waiting: for a connection, or for the head of the response. receiving: its body is being read.
 * - uploading: the response was a success and is complete, and the rest of the request is still going out.
 */
export type Phase = "waiting" | "receiving" | "uploading" | "over";

/**
 * One request, from its wait for a connection until both it and its response are complete. This holds the rules for
 * aborts, timeouts, 1xx and a response that overtakes its upload. A subclass carries them out in its protocol.
 */
export abstract class ClientExchange implements UploadListener {
  protected readonly upload: Upload;
  protected readonly settings: ClientSettings;
  /** A connection calls back in the `AsyncLocalStorage` context of whichever request opened or freed it. */
  readonly scope = new AsyncResource("HopwireRequest");
  protected phase: Phase = "waiting";
  protected isUploading = false;
  protected resolve: (response: Response<Body> | Promise<Response<Body>>) => void = ignore;
  /** Set where the end of the response's body waits for the upload. */
  protected endBody: (() => void) | undefined;
  /** Rejects the response, and once that is given, the wait for the upload's end. */
  #reject: (error: unknown) => void = ignore;
  readonly #stopListening: (() => void)[] = [];

  /** It calls `onDeadline`. There may be none without a connection. */
  protected abstract readonly deadline: Deadline | undefined;
  /** Whether the upload is waiting for the server, rather than for its own source. */
  protected abstract readonly isCongested: boolean;
  /** What reads the response's body while that is arriving. */
  protected abstract readonly reader: { wake(): void } | undefined;

  /** Asks a pool for a connection. A pool that empties is dropped, so a retry must find it again. */
  protected abstract acquire(): void;
  /** Gives up the connection or the wait for one, and fails the response's body. */
  protected abstract abandon(error: unknown): void;
  /** Gives the connection back, once the response is complete. */
  protected abstract release(): void;

  constructor(upload: Upload, settings: ClientSettings) {
    this.upload = upload;
    this.settings = settings;
  }

  /** Sends the request. It fails once its `ABORT_SIGNAL` or the caller's signal has aborted. */
  start(signal: AbortSignal | undefined): Promise<Response<Body>> {
    const response = new Promise<Response<Body>>((resolve, reject) => {
      this.resolve = resolve;
      this.#reject = reject;
    });
    const { extensions } = this.upload.request;
    const served = ExchangeState.behindSignal(extensions);
    if (served === undefined) this.#obey(extensions.get(ABORT_SIGNAL));
    else this.#stopListening.push(served.onAbort((reason) => this.#abort(reason)));
    this.#obey(signal);
    if (this.phase !== "over") this.acquire();
    return response;
  }

  fail(error: unknown): void {
    if (this.phase === "over") return;
    this.finish();
    this.upload.fail(error);
    this.abandon(error);
    this.#reject(error);
  }

  onAwaitContinue(): void {
    this.deadline?.set(this.settings.continueTimeout);
  }

  /** A server may hold its answer's body back until it has the whole request, so the upload counts as progress. */
  onProgress(): void {
    if (this.phase === "receiving") this.reader?.wake();
    else if (this.phase === "uploading") this.deadline?.set(this.settings.bodyTimeout);
  }

  onDeadline(): void {
    const { peer, headTimeout, bodyTimeout } = this.settings;
    if (this.upload.isAwaitingContinue) this.upload.proceed();
    else if (this.phase === "waiting") this.fail(timedOut(peer, "did not answer", "headTimeout", headTimeout));
    else this.fail(timedOut(peer, "got no more of the request", "bodyTimeout", bodyTimeout));
  }

  protected onUploadEnd(): void {
    this.isUploading = false;
    if (this.phase === "waiting") this.deadline?.set(this.settings.headTimeout);
    else if (this.phase === "uploading") this.complete();
    else this.endBody?.();
  }

  protected onInterim(response: Response): void {
    const heard: unknown = this.upload.request.extensions.get(SEND_INTERIM)?.(response);
    if (isPending(heard))
      Promise.resolve(heard).catch((error: unknown) =>
        this.phase === "over" ? reportError(error, undefined, undefined) : this.fail(error),
      );
    if (response.status.code !== 100 || !this.upload.isAwaitingContinue) return;
    this.deadline?.clear();
    this.upload.proceed();
  }

  protected onFinalHead({ status }: Response): void {
    this.deadline?.clear();
    this.phase = "receiving";
    // A server that accepts the request without a 100 may still want the body.
    if (status.isSuccess) this.upload.proceed();
  }

  /** The same body, whose end waits for the upload. A cancel stops the upload only where neither is sure to end. */
  protected endingWithUpload(body: Body, isSureToEnd: () => boolean): Body {
    const done = new Promise<void>((resolve, reject) => {
      this.endBody = resolve;
      this.#reject = reject;
    });
    return earlyBody(body, done, () => this.isUploading && (this.upload.hasLength || isSureToEnd()));
  }

  /** `takesRest` says whether the server still takes what is left of the request. */
  protected onResponseEnd(takesRest: boolean): void {
    if (!this.isUploading || !takesRest) {
      this.complete();
      return;
    }
    this.phase = "uploading";
    this.onProgress();
    // A server drops the rest of a request once it has answered, so a forwarded one must hold its answer back.
    if (this.upload.hasLength || this.upload.request.extensions.has(ABORT_SIGNAL)) return;
    // The source may be waiting for the end of the response, which must then not wait for it. The upload goes on.
    const timer = setInterval(() => this.isCongested || this.endBody?.(), SOURCE_CHECK_MS);
    this.#stopListening.push(() => clearInterval(timer));
  }

  /** An upload that is still under way stops here. */
  protected complete(): void {
    this.finish();
    this.upload.cancel(undefined);
    this.release();
    this.endBody?.();
  }

  protected finish(): void {
    this.phase = "over";
    for (const stop of this.#stopListening) stop();
  }

  #obey(signal: AbortSignal | undefined): void {
    if (signal !== undefined && this.phase !== "over")
      this.#stopListening.push(onAbort(signal, () => this.#abort(signal.reason)));
  }

  #abort(cause: unknown): void {
    this.fail(new HttpError("The request was aborted.", { code: "aborted", cause }));
  }
}
