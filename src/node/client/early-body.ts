import { type Body, bodyFromSource, sourceOf, takeContent } from "../../body/body.js";
import { ignore } from "../../internal/ignore.js";

/** How often to look whether an upload without a length is held up by its own source. */
export const SOURCE_CHECK_MS = 1000;

/** The upload that a success has overtaken. */
interface Remainder {
  /** Settles when the body may end, and rejects where the upload failed. */
  readonly done: Promise<void>;
  /** Whether the upload is to go on though the response's body is not wanted. */
  outlivesCancel(): boolean;
}

/** The body of a success that came before the request was complete. Its end waits for the upload. */
export function earlyBody(body: Body, { done, outlivesCancel }: Remainder): Body {
  const source = sourceOf(takeContent(body));
  let reading: Promise<Uint8Array | undefined> | undefined;
  // The body may never be read.
  done.catch(ignore);
  const read = async (): Promise<Uint8Array | undefined> => {
    reading = source.read();
    return (await reading) ?? void (await done);
  };
  // Cancelling the source would close the connection, so its bytes are thrown away instead.
  const discard = async (): Promise<void> => {
    await reading;
    while ((await source.read()) !== undefined);
  };
  const cancel = (reason: unknown): void => {
    const stop = (): void => source.cancel(reason);
    if (!outlivesCancel()) stop();
    else Promise.race([discard(), done]).then(stop, stop);
  };
  return bodyFromSource({ read, cancel }, body.length);
}
