/** Writes bytes as a line that any POSIX shell can run. */
import type { Target } from "./socket/target.js";

const ESCAPES: Readonly<Record<string, string>> = { "\r": "\\r", "\n": "\\n", "\t": "\\t", "\\": "\\\\", "%": "%%" };

/** Only octal escapes are portable. A quote would end the string, and a leading dash would be an option. */
function printf(text: string): string {
  const fillers: string[] = [];
  const format = text.replace(/a+|^-|[^ -~]|[!%'\\]/g, (match) => {
    if (!match.startsWith("a")) return ESCAPES[match] ?? `\\${match.charCodeAt(0).toString(8).padStart(3, "0")}`;
    if (match.length < 200) return match;
    // The rules about limits send many kilobytes of one letter.
    fillers.push(` "$(printf '%0${match.length}d' 0 | tr 0 a)"`);
    return "%s";
  });
  return `printf '${format}'${fillers.join("")}`;
}

/** `endsInput` closes the sending side after the last byte. The target's address and name need no quoting. */
export function shellLine(
  { address, port, isSecure, serverName }: Target,
  pieces: readonly string[],
  endsInput = false,
): string {
  const writes = pieces.map(printf).join("; sleep 0.1; ");
  const source = pieces.length > 1 ? `{ ${writes}; }` : writes;
  if (!isSecure) return `${source} | nc ${endsInput ? "-N " : ""}${address} ${port}`;
  const peer = address.includes(":") ? `'[${address}]:${port}'` : `${address}:${port}`;
  const name = serverName === undefined ? "" : ` -servername ${serverName}`;
  return `${source} | openssl s_client -quiet ${endsInput ? "-no_ign_eof -nocommands " : ""}-connect ${peer}${name}`;
}

/** Stands in for the recording origin: it gives this answer on one connection, and closes. */
export function originLine(port: number, answer: string): string {
  return `${printf(answer)} | nc -N -l 127.0.0.1 ${port}`;
}
