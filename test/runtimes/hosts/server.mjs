// Serves on Node, Bun or Deno, and prints the port. The arguments are the upstream and the head scanner to use.
const [upstream, scanner] = globalThis.Deno?.args ?? process.argv.slice(2);
// Not all of WebAssembly, since Node's own fetch needs it.
const { Module } = WebAssembly;
if (scanner === "JavaScript") WebAssembly.Module = undefined;
const { service } = await import("../suite/service.mjs");
WebAssembly.Module = Module;

async function listen(handler) {
  const { Bun, Deno } = globalThis;
  if (!Bun && !Deno) return (await (await import("hopwire/node")).serve(handler, { port: 0 })).port;
  const fetch = (await import("hopwire/fetch")).toFetchHandler(handler);
  const address = { hostname: "127.0.0.1", port: 0 };
  if (Bun) return Bun.serve({ ...address, idleTimeout: 120, fetch }).port;
  return Deno.serve({ ...address, onListen() {} }, fetch).addr.port;
}

console.log(JSON.stringify({ port: await listen(service(upstream)) }));
