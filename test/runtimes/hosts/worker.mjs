import "../suite/scanner-watch.mjs";
import { toFetchHandler } from "hopwire/fetch";
import { service } from "../suite/service.mjs";

// The configuration sends every outgoing request to the upstream on loopback, whatever its URL.
export default { fetch: toFetchHandler(service("http://upstream.test")) };
