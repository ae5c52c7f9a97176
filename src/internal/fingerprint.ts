const PRIME = 2n ** 127n - 1n;

/** Drawn at first use, since workerd gives no random numbers while a module loads. */
let key: bigint | undefined;

/**
 * Twelve hexadecimal digits that stand for a text within this process: part of a polynomial hash under a random key.
 * Equal texts get the same digits. The key changes with each run, so a table of guesses is of no use against a log.
 */
export function fingerprint(text: string): string {
  key ??= crypto.getRandomValues(new Uint8Array(16)).reduce((bits, byte) => (bits << 8n) | BigInt(byte), 0n);
  let hash = 1n;
  for (let at = 0; at < text.length; at++) hash = (hash * key + BigInt(text.charCodeAt(at))) % PRIME;
  return BigInt.asUintN(48, (hash * key) % PRIME)
    .toString(16)
    .padStart(12, "0");
}
