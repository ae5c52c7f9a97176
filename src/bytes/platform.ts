/** What only Node has, and what the jsdom environments of test runners hide or replace of it. */

type Decoder = InstanceType<typeof TextDecoder>;

/** A global of the web, or else the same from the module of Node that has it. */
function find<Name extends keyof typeof globalThis>(name: Name, module: string): (typeof globalThis)[Name] {
  return globalThis[name] ?? Reflect.get(globalThis.process?.getBuiltinModule(module) ?? {}, name);
}

export function textEncoder(): InstanceType<typeof TextEncoder> {
  return new (find("TextEncoder", "node:util"))();
}

export function textDecoder(encoding: string, options?: { fatal?: boolean; ignoreBOM?: boolean }): Decoder {
  return new (find("TextDecoder", "node:util"))(encoding, options);
}

export function streamClass<Name extends "ReadableStream" | "CompressionStream">(
  name: Name,
): (typeof globalThis)[Name] {
  return find(name, "node:stream/web");
}

export function sha256(bytes: Uint8Array<ArrayBuffer>): Promise<ArrayBuffer> {
  return (crypto.subtle ?? globalThis.process.getBuiltinModule("node:crypto").subtle).digest("SHA-256", bytes);
}

const goOn = (): void => {};

/** On Node, the console ends the process at its second write to a closed pipe, unless the stream has a listener. */
export function surviveClosed(name: "stdout" | "stderr"): void {
  const stream = globalThis.process?.[name];
  if (stream?.listeners?.("error").includes(goOn) === false) stream.on("error", goOn);
}

/** The name that an object gives its class. Unlike `instanceof`, it holds across realms, and touches no global. */
export function tagOf(value: unknown): unknown {
  return typeof value === "object" && value !== null && Symbol.toStringTag in value
    ? value[Symbol.toStringTag]
    : undefined;
}

/** Also true for Node's own `Blob` where the global one is jsdom's. */
export function isBlob(value: unknown): value is Blob {
  const tag = tagOf(value);
  return tag === "Blob" || tag === "File";
}

/** Older versions of jsdom can read a `Blob` only with a `FileReader`. */
export async function blobBytes(blob: Blob): Promise<Uint8Array> {
  if (typeof blob.arrayBuffer === "function") return new Uint8Array(await blob.arrayBuffer());
  const reader = new FileReader();
  await new Promise((resolve) => {
    reader.onloadend = resolve;
    reader.readAsArrayBuffer(blob);
  });
  if (reader.result === null || typeof reader.result === "string") throw reader.error;
  return new Uint8Array(reader.result);
}

/** jsdom's `Blob` has no `stream`. */
export function blobStream(blob: Blob): ReadableStream<Uint8Array> {
  if (typeof blob.stream === "function") return blob.stream();
  return new (streamClass("ReadableStream"))<Uint8Array>({
    async start(controller) {
      controller.enqueue(await blobBytes(blob));
      controller.close();
    },
  });
}
