/** Does the work once, and returns the seconds that it took. */
export type Trial = () => Promise<number>;

export async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((first, second) => first - second);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Starting another program write-protects this process's memory, which slows the next run. So that is left out. */
export function secondOfTwo(trial: Trial): Trial {
  return async () => {
    await trial();
    return trial();
  };
}

/** Each trial's median. The trials take turns, so that a slow spell of the machine falls on them all. */
export async function alternate<Name>(
  trials: ReadonlyMap<Name, Trial>,
  rounds: number,
): Promise<Map<Name, number>> {
  const seconds = new Map([...trials.keys()].map((name): [Name, number[]] => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, trial] of trials) seconds.get(name)?.push(await trial());
  }
  return new Map([...seconds].map(([name, times]) => [name, median(times)]));
}
