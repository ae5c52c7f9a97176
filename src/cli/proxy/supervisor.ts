/** The primary process, which starts the workers, replaces those that end, and stops them. */
import cluster, { type Worker } from "node:cluster";
import { messageOf } from "../../internal/built-ins.js";
import { ignore } from "../../internal/ignore.js";
import { type Gateway, onError } from "./gateway.js";
import type { ProxySettings } from "./settings.js";
import { type Order, type Report, WORKER_VARIABLE } from "./worker.js";

/** The wait before another try where a replacement could not start, so that a lasting fault does not spin. */
const RETRY_MS = 1000;
/** How long past its timeout a worker may take to exit, before it counts as stuck and is killed. */
const EXIT_MS = 3000;

type Address = Pick<Gateway, "url" | "port">;

/** A worker that is gone cannot be told anything, and its exit is handled anyway. */
function tell(worker: Worker, order: Order): void {
  worker.send(order, ignore);
}

class Supervisor {
  /** Gives where the workers listen, once all do. Where one cannot, it rejects after all have exited. */
  readonly started: Promise<Address>;
  readonly ended: Promise<number>;
  #settings: ProxySettings;
  readonly #alive = new Set<Worker>();
  readonly #listening = new Set<Worker>();
  readonly #misplaced = new WeakSet<Worker>();
  /** Set once all have listened. */
  #address: Address | undefined;
  /** Set once they are to stop. */
  #timeout: number | undefined;
  #failure: Error | undefined;
  #onStarted: (address: Address) => void = ignore;
  #onEnded: () => void = ignore;

  constructor(settings: ProxySettings, count: number) {
    this.#settings = settings;
    this.ended = new Promise((resolve) => {
      this.#onEnded = () => resolve(this.#failure === undefined ? 0 : 1);
    });
    this.started = new Promise((resolve, reject) => {
      this.#onStarted = resolve;
      void this.ended.then(() => reject(this.#failure));
    });
    for (let forked = 0; forked < count; forked++) this.#fork();
  }

  stop(timeout: number): void {
    this.#timeout = timeout;
    for (const worker of this.#listening) tell(worker, { type: "stop", timeout });
    setTimeout(() => {
      for (const worker of this.#alive) worker.process.kill("SIGKILL");
    }, timeout + EXIT_MS).unref();
    if (this.#alive.size === 0) this.#onEnded();
  }

  #fork(): void {
    if (this.#timeout !== undefined) return;
    const worker = cluster.fork({ [WORKER_VARIABLE]: "1" });
    let failure: string | undefined;
    this.#alive.add(worker);
    worker.on("error", (error) => {
      failure ??= worker.process.pid === undefined ? `A worker cannot start: ${messageOf(error)}` : undefined;
    });
    worker.on("message", (report: Report) => {
      if (report.type === "ready") tell(worker, { type: "start", settings: this.#settings });
      else if (report.type === "listening") this.#onListening(worker, report);
      else failure = report.message;
    });
    // Unlike "exit", this follows the worker's last message, and also comes where it could not be spawned.
    worker.process.once("close", (code, signal) => {
      this.#onExit(worker, failure ?? `Worker ${worker.process.pid} ended with ${signal ?? `code ${code}`}.`);
    });
  }

  #onListening(worker: Worker, address: Address): void {
    this.#listening.add(worker);
    if (this.#timeout !== undefined) tell(worker, { type: "stop", timeout: this.#timeout });
    else if (this.#address === undefined && this.#listening.size === this.#alive.size) {
      this.#address = address;
      this.#onStarted(address);
    } else if (this.#address !== undefined && address.port !== this.#address.port) {
      // Workers that ask for port 0 share one port only while one of them holds it. After that it must be named.
      this.#settings = { ...this.#settings, port: this.#address.port };
      this.#misplaced.add(worker);
      tell(worker, { type: "stop", timeout: 0 });
    }
  }

  #onExit(worker: Worker, reason: string): void {
    this.#alive.delete(worker);
    const hasListened = this.#listening.delete(worker);
    if (this.#timeout !== undefined) {
      if (this.#alive.size === 0) this.#onEnded();
    } else if (this.#address === undefined || (!hasListened && this.#alive.size === 0)) {
      this.#failure = new Error(reason);
      if (this.#address !== undefined) onError(reason);
      this.stop(0);
    } else {
      if (!this.#misplaced.has(worker)) onError(`${reason} Starting another.`);
      if (hasListened) this.#fork();
      else setTimeout(() => this.#fork(), RETRY_MS).unref();
    }
  }
}

/** Runs the proxy in `count` processes that share one port. */
export async function startWorkers(settings: ProxySettings, count: number): Promise<Gateway> {
  if (cluster.isWorker) throw new Error("--workers cannot be used in a process that is itself a cluster's worker.");
  const supervisor = new Supervisor(settings, count);
  const { url, port } = await supervisor.started;
  return { url, port, stop: (timeout) => supervisor.stop(timeout), ended: supervisor.ended };
}
