/** A process that serves its share of the connections, as the primary process tells it. */
import cluster from "node:cluster";
import { messageOf } from "../../internal/built-ins.js";
import { ignore } from "../../internal/ignore.js";
import { GRACE_MS, startGateway } from "./gateway.js";
import type { ProxySettings } from "./settings.js";

/** Set for our own workers. A process manager may run the whole command as a worker of its own. */
export const WORKER_VARIABLE = "HOPWIRE_PROXY_WORKER";

/** From the primary process. "stop" is sent only to a worker that listens. */
export type Order = { type: "start"; settings: ProxySettings } | { type: "stop"; timeout: number };

/** From a worker. */
export type Report =
  { type: "ready" } | { type: "listening"; url: string; port: number } | { type: "failed"; message: string };

export function isOwnWorker(): boolean {
  return cluster.isWorker && process.env[WORKER_VARIABLE] !== undefined;
}

function report(message: Report): Promise<unknown> {
  return new Promise((resolve) => cluster.worker?.send(message, resolve));
}

function onOrder(listener: (order: Order) => void): void {
  cluster.worker?.on("message", listener);
}

export async function runWorker(): Promise<number> {
  const settings = await new Promise<ProxySettings>((resolve) => {
    onOrder((order) => order.type === "start" && resolve(order.settings));
    void report({ type: "ready" });
  });
  try {
    const { url, port, stop, ended } = await startGateway(settings);
    // A terminal signals every process of the command at once, so only the primary counts signals.
    const finish = (): void => stop(GRACE_MS);
    process.on("SIGINT", finish).on("SIGTERM", finish);
    onOrder((order) => order.type === "stop" && stop(order.timeout));
    await report({ type: "listening", url, port });
    return await ended;
  } catch (error) {
    await report({ type: "failed", message: messageOf(error) });
    return 1;
  } finally {
    // An open channel would keep the process alive.
    cluster.worker?.on("error", ignore).disconnect();
  }
}
