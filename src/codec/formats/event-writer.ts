/** Writes server-sent events (HTML 9.2.5), so that no text can start a field of its own. */
import type { ChunkSource } from "../../body/chunk-source.js";
import { encodeUtf8 } from "../../bytes/byte-string.js";
import { checkKeys, invalidOutput, wrongType } from "../../internal/arguments.js";
import type { Eventual } from "../../internal/eventual.js";

/** What {@link eventStream} writes: an event, or, without `data`, only a comment, an id or a reconnection time. */
export type ServerSentEventInput<Data = string> = {
  /** What the client sends as `Last-Event-ID` when it reconnects. It cannot hold a line break or NUL. */
  readonly id?: string | undefined;
  /** How long the client waits before it reconnects, in milliseconds. */
  readonly retry?: number | undefined;
  /** Text that clients ignore. */
  readonly comment?: string | undefined;
} & (
  | {
      /** The type of the event: `message` by default. It cannot hold a line break. */
      readonly event?: string | undefined;
      readonly data: Data;
    }
  | { readonly event?: never; readonly data?: never }
);

const EVENT_KEYS = ["event", "id", "retry", "data", "comment"];
const LINE_BREAK = /\r\n?|\n/g;

function checkText(key: string, value: unknown): string {
  if (typeof value === "string") return value;
  throw wrongType(`"${key}" in an event`, "a string", value, "invalid-output");
}

/** A field for each line of a text. A reader removes one space after the colon, so the text's own spaces survive. */
function writeLines(name: string, text: string): string {
  return `${name}: ${text.replace(LINE_BREAK, `\n${name}: `)}\n`;
}

function writeOneLine(name: string, value: unknown): string {
  const text = checkText(name, value);
  if (text.search(LINE_BREAK) < 0) return writeLines(name, text);
  throw invalidOutput(`"${name}" in an event cannot hold a line break. Remove it, or put the text in data.`);
}

export async function writeEvent(
  item: ServerSentEventInput<unknown>,
  encodeData: (data: unknown) => Eventual<unknown>,
): Promise<string> {
  checkKeys("An event", item, EVENT_KEYS, "invalid-output");
  const { comment, event, id, retry } = item;
  let text = comment === undefined ? "" : writeLines("", checkText("comment", comment));
  if (event !== undefined) text += writeOneLine("event", event);
  if (id !== undefined) text += writeOneLine("id", id);
  if (id?.includes("\0"))
    throw invalidOutput('"id" in an event cannot hold NUL: clients ignore such an id. Remove it.');
  if (retry !== undefined) {
    if (!Number.isSafeInteger(retry) || retry < 0)
      throw invalidOutput('"retry" in an event must be a whole number of milliseconds, from 0 up.');
    text += `retry: ${retry}\n`;
  }
  if (item.data !== undefined) text += writeLines("data", checkText("data", await encodeData(item.data)));
  else if (event !== undefined) throw invalidOutput("Clients ignore an event without data. Give it some, even empty.");
  return `${text}\n`;
}

/** Gives a comment each time that a read of whole events has waited for `interval` milliseconds. */
export function withHeartbeat(events: ChunkSource, interval: number): ChunkSource {
  let reading: Promise<Uint8Array | undefined> | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let wake: ((isReady: boolean) => void) | undefined;
  let isSettled = false;
  // A race for each heartbeat would pile up on a read that waits for long.
  const settle = (): void => {
    isSettled = true;
    clearTimeout(timer);
    wake?.(true);
  };
  const wait = (): Promise<boolean> =>
    new Promise((resolve) => {
      wake = resolve;
      timer = setTimeout(resolve, interval, false);
    });
  return {
    async read() {
      if (reading === undefined) {
        isSettled = false;
        reading = events.read();
        reading.then(settle, settle);
      }
      if (!isSettled && !(await wait())) return encodeUtf8(":\n\n");
      const chunk = reading;
      reading = undefined;
      return chunk;
    },
    cancel(reason) {
      clearTimeout(timer);
      events.cancel(reason);
    },
  };
}
