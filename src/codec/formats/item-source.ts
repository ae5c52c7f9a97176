import { Body, type BodySource, sourceOf, takeContent } from "../../body/body.js";
import type { ChunkSource } from "../../body/chunk-source.js";
import { destroyStream, guardStream } from "../../body/streamed.js";
import { describeType, invalidOutput } from "../../internal/arguments.js";
import type { Eventual } from "../../internal/eventual.js";
import { ignore } from "../../internal/ignore.js";
import { hasMembers } from "../../internal/plain-object.js";

/** @inline */
export type Items<T> = Iterable<T> | AsyncIterable<T>;

function isItems(value: unknown): boolean {
  return hasMembers(value) && (Symbol.iterator in value || Symbol.asyncIterator in value);
}

/**
 * The chunks of a body that is written item by item, and then `ending`. An async generator cannot serve: it would pass
 * a cancel on to the items only after the next one came, and not at all before the first read.
 */
export function itemSource<T>(
  codecName: string,
  items: Items<T>,
  write: (item: T) => Eventual<readonly BodySource[]>,
  ending?: string,
): ChunkSource {
  if (!isItems(items))
    throw invalidOutput(`${codecName}() encodes an array or another iterable, not ${describeType(items)}. Pass one.`);
  guardStream(items);
  let opened: Iterator<T> | AsyncIterator<T> | undefined;
  let pieces: ChunkSource[] = [];
  let hasItems = true;
  let cancelled: { readonly reason: unknown } | undefined;

  const iterator = (): Iterator<T> | AsyncIterator<T> => {
    opened ??= Symbol.asyncIterator in items ? items[Symbol.asyncIterator]() : items[Symbol.iterator]();
    return opened;
  };
  const release = async (): Promise<void> => {
    destroyStream(items);
    await iterator().return?.();
  };
  const cancelPieces = (reason: unknown): void => {
    for (const piece of pieces.splice(0)) piece.cancel(reason);
  };
  const writeNext = async (): Promise<void> => {
    const next = await iterator().next();
    hasItems = !next.done;
    const written = next.done ? [ending] : await write(await next.value);
    pieces = written.map((piece) => sourceOf(takeContent(Body.from(piece))));
    if (cancelled !== undefined) cancelPieces(cancelled.reason);
  };

  return {
    async read() {
      while (cancelled === undefined && (hasItems || pieces.length > 0)) {
        if (pieces.length === 0) await writeNext();
        const chunk = await pieces[0]?.read();
        if (chunk !== undefined) return chunk;
        pieces.shift();
      }
      return undefined;
    },
    cancel(reason) {
      cancelled = { reason };
      cancelPieces(reason);
      release().catch(ignore);
    },
  };
}
