import { HttpError } from "../../error/http-error.js";
import { LONGEST_DELAY } from "../transport/deadline.js";
import type { Origin } from "./destination.js";
import { Channel, type ChannelOwner } from "./pooled-connection.js";
import type { ClientSettings } from "./settings.js";

/** Someone who wants a channel. */
export interface Applicant {
  /** Whether only a new connection will do. */
  readonly needsFresh: boolean;
  use(channel: Channel): void;
  fail(error: unknown): void;
}

/** The connections to one origin, and the requests that wait for one, first come first served. */
export class Pool implements ChannelOwner {
  readonly #origin: Origin;
  readonly #settings: ClientSettings;
  readonly #onEmpty: () => void;
  readonly #channels = new Set<Channel>();
  /** The newest is last, and is used first, since the server is least likely to have closed it. */
  readonly #idle: Channel[] = [];
  readonly #waiting = new Map<Applicant, NodeJS.Timeout>();
  #isDispatching = false;

  constructor(origin: Origin, settings: ClientSettings, onEmpty: () => void) {
    this.#origin = origin;
    this.#settings = settings;
    this.#onEmpty = onEmpty;
  }

  acquire(applicant: Applicant): void {
    if (this.#waiting.size === 0 && this.#hasRoom) {
      this.#serve(applicant);
      return;
    }
    const { maxConnections, maxWaiting, connectTimeout } = this.#settings;
    if (this.#waiting.size >= maxWaiting) {
      const message = `All ${maxConnections} connections are in use, and ${maxWaiting} requests wait. Read or cancel each body, or raise maxConnections.`;
      applicant.fail(new HttpError(message, { code: "pool-full", status: 503 }));
      return;
    }
    const expire = (): void => {
      const message = `No connection became free for ${connectTimeout} ms (connectTimeout). Read or cancel each body, or raise maxConnections.`;
      applicant.fail(new HttpError(message, { code: "timeout", status: 504 }));
    };
    this.#waiting.set(applicant, setTimeout(expire, Math.min(connectTimeout, LONGEST_DELAY)));
  }

  withdraw(applicant: Applicant): void {
    clearTimeout(this.#waiting.get(applicant));
    this.#waiting.delete(applicant);
  }

  /** Fails all that waits or runs, and closes every connection. */
  close(error: HttpError): void {
    for (const applicant of this.#waiting.keys()) applicant.fail(error);
    for (const channel of this.#channels) channel.link.destroy(error);
  }

  onFree(channel: Channel): void {
    this.#idle.push(channel);
    this.#dispatch();
  }

  onGone(channel: Channel): void {
    this.#forget(channel);
    this.#dispatch();
    if (this.#channels.size === 0) this.#onEmpty();
  }

  get #hasRoom(): boolean {
    return this.#idle.length > 0 || this.#channels.size < this.#settings.maxConnections;
  }

  #forget(channel: Channel): void {
    this.#channels.delete(channel);
    const at = this.#idle.indexOf(channel);
    if (at >= 0) this.#idle.splice(at, 1);
  }

  #dispatch(): void {
    if (this.#isDispatching || this.#waiting.size === 0) return;
    this.#isDispatching = true;
    for (const applicant of this.#waiting.keys()) {
      if (!this.#hasRoom) break;
      this.withdraw(applicant);
      this.#serve(applicant);
    }
    this.#isDispatching = false;
  }

  #serve(applicant: Applicant): void {
    const idle = this.#idle.pop();
    if (idle !== undefined && !applicant.needsFresh) {
      applicant.use(idle);
      return;
    }
    let channel: Channel | undefined;
    try {
      channel = new Channel(this.#origin, this.#settings, this);
      this.#channels.add(channel);
    } catch (cause) {
      applicant.fail(
        new HttpError(`A connection cannot be made: ${cause instanceof Error ? cause.message : cause}`, {
          code: "invalid-argument",
          cause,
        }),
      );
    }
    // The new connection takes the place of an idle one, so that the bound holds.
    idle?.discard();
    if (channel !== undefined) applicant.use(channel);
    else if (this.#channels.size === 0) this.#onEmpty();
  }
}
