import http from "node:http";
import https from "node:https";
import { connect } from "node:net";
import { listen } from "./network.js";
import { credentials } from "./tls.js";

/**
 * A forward proxy on Node's own server. It answers plain requests itself, and leads every tunnel to the loopback port
 * that it names. `seen` holds each request's method, target and Proxy-Authorization.
 */
export async function startForwardProxy(scheme = "http") {
  const seen = [];
  const note = ({ method, url, headers }) => seen.push([method, url, headers["proxy-authorization"]]);
  const server = scheme === "https" ? https.createServer(credentials) : http.createServer();
  server.on("request", (request, response) => note(request) && response.end(`proxied ${request.headers.host}`));
  server.on("connect", (request, near) => {
    note(request);
    const far = connect(Number(request.url.split(":").at(-1)), "127.0.0.1", () => {
      near.write("HTTP/1.1 200 Connected\r\n\r\n");
      near.pipe(far).pipe(near);
    });
    far.on("error", () => near.destroy());
    near.on("error", () => {}).on("close", () => far.destroy());
  });
  return Object.assign(await listen(server, scheme), { seen });
}
