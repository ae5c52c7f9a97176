import type { Writable } from "node:stream";
import { sourceOf, type WholeContent } from "../../body/body.js";
import type { ExchangeState } from "../../handler/exchange-state.js";
import type { ResponsePlan } from "../../handler/response-plan.js";
import { slicesOf } from "../transport/outgoing-body.js";

/**
 * Writes content to one of Node's streams as fast as the client reads. It gives the bytes that complete the length,
 * unwritten: a client may leave as soon as it has them, so they must go with the call that ends the stream.
 */
export async function writeAllButLast(
  sink: Writable,
  state: ExchangeState,
  { content, length }: ResponsePlan,
  sliceBytes?: number,
  onBlocked?: (isBlocked: boolean) => void,
): Promise<WholeContent> {
  const source = sourceOf(content);
  let resume: (() => void) | undefined;
  const wake = (): void => resume?.();
  sink.on("drain", wake);
  state.onAbort(wake);
  let sent = 0;
  for (let chunk = await source.read(); chunk !== undefined; chunk = await source.read()) {
    for (const slice of slicesOf(chunk, sliceBytes)) {
      sent += slice.length;
      if (sent === length) return slice;
      if (!state.isOver && !sink.write(slice) && !state.isOver) {
        onBlocked?.(true);
        await new Promise<void>((resolve) => {
          resume = resolve;
        });
        onBlocked?.(false);
      }
      if (state.isOver) throw state.abortReason;
    }
  }
  return "";
}
