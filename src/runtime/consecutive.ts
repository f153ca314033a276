/** Consecutive whole numbers, both ends included. */
export interface Run {
  readonly first: number;
  readonly last: number;
}

/** Gathers ascending whole numbers into runs: 1, 2, 3, 7 are 1 to 3 and 7 to 7. */
export function runsOf(numbers: readonly number[]): Run[] {
  const runs: { first: number; last: number }[] = [];
  for (const number of numbers) {
    const latest = runs.at(-1);
    if (latest?.last === number - 1) latest.last = number;
    else runs.push({ first: number, last: number });
  }
  return runs;
}

/** The stretches of positions whose values pass the test. */
export function runsWhere<Value>(values: readonly Value[], holds: (value: Value) => boolean): Run[] {
  return runsOf([...values.keys()].filter((position) => holds(values[position])));
}
