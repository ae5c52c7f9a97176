import { shareAcrossCopies } from "../error/http-error.js";
import { HeaderMap, type HeaderMapInput, HttpError, type HttpErrorOptions } from "../index.js";

/** What an {@link AppError} carries beside its message. */
export interface AppErrorOptions extends HttpErrorOptions {
  /** Fields for the answer. */
  headers?: HeaderMapInput | undefined;
}

/**
 * An `HttpError` whose answer needs header fields. An error handler's response gets them too, if it keeps the status.
 *
 * @example
 * throw new AppError("The till is closed.", { status: 409, headers: { "Retry-After": 3600 } });
 */
export class AppError extends HttpError {
  /** Fields for the answer. */
  readonly headers: HeaderMap;

  constructor(message: string, options: AppErrorOptions = {}) {
    super(message, options);
    this.headers = new HeaderMap(options.headers);
  }

  static {
    shareAcrossCopies(AppError, "AppError");
  }
}
