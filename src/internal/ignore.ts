/** For a result or a failure that nobody needs. */
export function ignore(): void {}
