import { ignore } from "../internal/ignore.js";
import { type Body, bodyFromSource, sourceOf, takeContent } from "./body.js";

/** Input goes in small, since some runtimes transform all of a chunk before anyone can take or count the result. */
interface TransformOptions {
  readonly sliceBytes: number;
  /** The error to fail with where the transform itself does. One from the body passes as it is. */
  readonly explain?: (error: unknown) => unknown;
}

/**
 * A body that has passed through one of the platform's transforms, such as a `CompressionStream`. `pipeThrough` cannot
 * serve: on Node 20 each side of those queues 16,384 chunks. Here, input goes in only while no output is waiting.
 */
export function transformed(
  body: Body,
  { readable, writable }: ReadableWritablePair<Uint8Array, Uint8Array<ArrayBuffer>>,
  { sliceBytes, explain = (error) => error }: TransformOptions,
): Body {
  const source = sourceOf(takeContent(body));
  const reader = readable.getReader();
  const writer = writable.getWriter();
  const output: Uint8Array[] = [];
  let outcome: { readonly error: unknown } | "ended" | undefined;
  let isStarted = false;
  let wakeReader = ignore;
  let wakeFeeder = ignore;

  const settle = (result: typeof outcome): void => {
    outcome ??= result;
    const reason = typeof outcome === "object" ? outcome.error : undefined;
    source.cancel(reason);
    reader.cancel(reason).catch(ignore);
    wakeReader();
    wakeFeeder();
  };
  const feed = async (): Promise<void> => {
    for (let chunk = await source.read(); chunk !== undefined; chunk = await source.read()) {
      for (let at = 0; at < chunk.length; at += sliceBytes) {
        // A failure of the transform shows on its other side.
        await writer.write(new Uint8Array(chunk.subarray(at, at + sliceBytes))).catch(ignore);
        while (output.length > 0 && outcome === undefined) await new Promise<void>((resolve) => (wakeFeeder = resolve));
        if (outcome !== undefined) return;
      }
    }
    await writer.close().catch(ignore);
  };
  const collect = async (): Promise<void> => {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      output.push(next.value);
      wakeReader();
    }
  };
  const read = async (): Promise<Uint8Array | undefined> => {
    if (!isStarted) {
      isStarted = true;
      feed().catch((error: unknown) => settle({ error }));
      collect().then(
        () => settle("ended"),
        (error: unknown) => settle({ error: explain(error) }),
      );
    }
    while (output.length === 0 && outcome === undefined) {
      wakeFeeder();
      await new Promise<void>((resolve) => (wakeReader = resolve));
    }
    if (output.length === 0 && typeof outcome === "object") throw outcome.error;
    return output.shift();
  };
  return bodyFromSource({ read, cancel: (error) => settle({ error }) }, undefined);
}
