import { connectionFlagsOf, persists } from "../../connection/connection-header.js";
import { wrongType } from "../../internal/arguments.js";
import { Request } from "../../message/request.js";
import { Method } from "../../method/method.js";
import { Version } from "../../version/version.js";
import { encodeRequestHead } from "../encode/head-encoder.js";
import { MessageWriter } from "./message-writer.js";

/** Writes a client's requests: as HTTP/1.1, unless one says HTTP/1.0. */
export class RequestWriter extends MessageWriter<Request<unknown>> {
  head(request: Request<unknown>, length: number | undefined, moreLines = ""): void {
    if (!(request instanceof Request)) throw wrongType("The request", "hopwire's Request", request);
    this.checkAllowed("request");
    const version = request.version === Version.HTTP_10 ? Version.HTTP_10 : Version.HTTP_11;
    const content = {
      length: request.method === Method.CONNECT ? (length ?? 0) : length,
      hasTrailers: request.trailers.size > 0,
    };
    const { lines, framing } = encodeRequestHead(request, version, content);
    this.machine.beginRequest(request, framing, persists(version, connectionFlagsOf(request.headers)));
    this.beginBody(framing, "nothing");
    this.add(`${lines}${moreLines}\r\n`);
  }
}
