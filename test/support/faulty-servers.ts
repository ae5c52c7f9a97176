/** Servers and proxies on loopback that each have one fault, for the check to find. */
import { connect, createServer } from "node:net";
import { checkServer } from "hopwire/testing/node";
import { bytes } from "./bytes.js";
import { listen } from "./network.js";
import { hopwireReader } from "./readers.js";

export const OK = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok";
export const REFUSAL = "HTTP/1.1 400 Bad Request\r\nConnection: close\r\nContent-Length: 0\r\n\r\n";

/** No slow machine looks like a stall with these. */
export const PATIENT = { seed: 1, timeout: 20_000, timeLimit: 100_000 };

/** The results of a check, by rule. */
export async function resultsOf(url, options) {
  const { results } = await checkServer(url, { ...PATIENT, ...options });
  return Object.fromEntries(results.map((result) => [result.rule, result]));
}

/** Calls `onData(text, socket, state)` for each read. `state` lasts as long as the connection. */
export function startRaw(onData) {
  return listen(
    createServer((socket) => {
      const state = { text: "", reads: [], answered: 0 };
      socket.setNoDelay(true).setEncoding("latin1");
      socket.on("data", (text) => {
        state.text += text;
        state.reads.push(text);
        onData(text, socket, state);
      });
    }),
  );
}

/**
 * A correct server, but for its options. `answer(request, state)` may replace the usual answer, `arrange` gets the
 * answers that are due at once, and `misread` changes the input before it is parsed.
 */
export function startFaulty({ answer = () => undefined, arrange = (due) => due, misread = (text) => text }) {
  return startRaw((_, socket, state) => {
    const { messages, error } = hopwireReader("request")([bytes(misread(state.text))]);
    const due = messages.slice(state.answered);
    state.answered = messages.length;
    const texts = due.map((request) => answer(request, state) ?? (request.method === "HEAD" ? OK.slice(0, -2) : OK));
    const isMalformed = error !== undefined && error.code !== "incomplete-message";
    if (!socket.writable) return;
    socket.write(arrange(texts).join("") + (isMalformed ? REFUSAL : ""), "latin1");
    if (isMalformed || texts.includes(REFUSAL) || due.some(asksToClose)) socket.end();
  });
}

function asksToClose({ version, headers }) {
  return version === "HTTP/1.0" || headers.some(([name, value]) => name === "Connection" && value === "close");
}

/** A proxy that passes bytes on as they come, through a function for each direction. */
export function startRelay(port, { request = (text) => text, response = (text) => text } = {}) {
  return listen(
    createServer({ allowHalfOpen: true }, (client) => {
      const upstream = connect({ port, host: "127.0.0.1", allowHalfOpen: true });
      for (const [from, to, change] of [
        [client, upstream, request],
        [upstream, client, response],
      ]) {
        from.setNoDelay(true).setEncoding("latin1");
        from.on("data", (text) => to.writable && to.write(change(text), "latin1"));
        from.on("end", () => to.end()).on("error", () => to.destroy());
      }
    }),
  );
}
