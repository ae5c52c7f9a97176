/** The number that digits spell, or `undefined` where there is anything else or a number would change it. */
export function parseExactDecimal(text: string): number | undefined {
  return /^\d+$/.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : undefined;
}

/** For times and positions, where too great means "beyond all": 2^53 - 1 stands for every greater number. */
export function parseCappedDecimal(text: string): number | undefined {
  return /^\d+$/.test(text) ? Math.min(Number(text), Number.MAX_SAFE_INTEGER) : undefined;
}
