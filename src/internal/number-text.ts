/** Making a bigint takes more than linear time, so its digits are limited. This many hold any 8192-bit number. */
export const MAX_INTEGER_DIGITS = 2500;

const INTEGER = /^[+-]?\d+$/;
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** The number that decimal text spells, as a bigint for an integer past 2^53 - 1. `undefined` where neither holds it. */
export function readNumber(text: string): number | bigint | undefined {
  if (!DECIMAL.test(text)) return undefined;
  const number = Number(text);
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER) return number;
  if (INTEGER.test(text)) return text.length <= MAX_INTEGER_DIGITS ? BigInt(text) : undefined;
  return Number.isFinite(number) ? number : undefined;
}

/** A finite number as text that reads back as a number. Past 2^53 - 1, plain digits would claim to be exact. */
export function writeNumber(number: number): string {
  return Math.abs(number) > Number.MAX_SAFE_INTEGER ? number.toExponential() : String(number);
}
