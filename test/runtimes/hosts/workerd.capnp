using Workerd = import "/workerd/workerd.capnp";

# There is no Node compatibility, so no Buffer. The runner gives both addresses.
const sockets :List(Workerd.Socket) = [(name = "http", http = (), service = "main")];
const upstream :Workerd.Service = (name = "upstream", external = (http = ()));
const modules :List(Workerd.Worker.Module) = [(name = "worker.mjs", esModule = embed "../worker.bundle.mjs")];

# A recent compatibility date lets a worker compile WebAssembly while it starts, and an older one does not.
const withWebAssembly :Workerd.Config = (
  sockets = .sockets,
  services = [.upstream, (name = "main", worker = (
    modules = .modules,
    compatibilityDate = "2026-12-01",
    compatibilityFlags = ["no_nodejs_compat", "no_nodejs_compat_v2"],
    globalOutbound = "upstream",
  ))],
);

const withJavaScript :Workerd.Config = (
  sockets = .sockets,
  services = [.upstream, (name = "main", worker = (
    modules = .modules,
    compatibilityDate = "2025-01-01",
    globalOutbound = "upstream",
  ))],
);
