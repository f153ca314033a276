export const MEGABYTE = 2 ** 20;

/** `1,000,000`, whatever the machine's locale. */
export function withCommas(count: number): string {
  // toLocaleString would add a hundredth of a second to every command.
  return Number.isSafeInteger(count)
    ? String(count).replaceAll(/\B(?=(\d{3})+$)/g, ',')
    : count.toLocaleString('en');
}

/** `64 MB`, rounded up. */
export function inMegabytes(bytes: number): string {
  return `${withCommas(Math.ceil(bytes / MEGABYTE))} MB`;
}
