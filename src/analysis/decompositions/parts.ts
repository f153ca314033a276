/** The name of a part that is no shock, in brackets if a shock has that name. */
export function partName(name: string, shocks: readonly string[]): string {
  return shocks.includes(name) ? partName(`(${name})`, shocks) : name;
}
