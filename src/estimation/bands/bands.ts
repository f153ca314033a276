// Results over a posterior's draws. `draws.ts` reads the draws and binds them to a model. A result is then computed
// at each draw, and every number in it is replaced by its quantiles over the draws (this file).
// Impulse responses, of which there are very many, are computed for all draws side by side (`responses.ts`).
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Model } from '../../models/model.js';
import { tabulate } from '../../numerics/linear-algebra.js';
import { InputError, SolutionError, throwIfCancelled } from '../../runtime/errors.js';
import { counted } from '../../runtime/names.js';
import type { Monitoring } from '../../runtime/progress.js';
import { withCommas } from '../../runtime/sizes.js';
import { modelAt, type ModelDraws } from './draws.js';
import { BAND_NAMES, QuantileFinder, type BandName } from './quantiles.js';

/** Each quantile has the shape of the result itself: `q16` holds the 16% quantile of every number in it. */
export type Bands<Result> = Readonly<Record<BandName, Result>> & {
  /** The number of draws that the quantiles are taken over. */
  readonly draws: number;
};

/** All draws' results are held in memory at once. */
const MOST_VALUES = 150_000_000;

export function bandsFrom<Result>(draws: number, resultOf: (band: number) => Result): Bands<Result> {
  const entries = BAND_NAMES.map((name, band) => [name, resultOf(band)]);
  return { draws, ...(Object.fromEntries(entries) as Record<BandName, Result>) };
}

export function checkRoom(draws: number, valuesPerDraw: number): void {
  if (draws * valuesPerDraw <= MOST_VALUES) return;
  throw new InputError(
    `${counted(draws, 'draw')} of ${counted(valuesPerDraw, 'value')} each are beyond the limit of ${withCommas(MOST_VALUES)} values. ` +
      `Take fewer with --max-draws ${Math.max(1, Math.floor(MOST_VALUES / valuesPerDraw))}.`,
  );
}

/** Visits the draws at these places, and gives the places of those that have no solution, with a warning. */
export async function visitDraws(
  drawn: ModelDraws,
  places: readonly number[],
  visit: (model: Model, draw: number) => unknown,
  { signal, onProgress, onWarning }: Monitoring,
): Promise<Set<number>> {
  const failures = new Map<number, SolutionError>();
  for (const [done, draw] of places.entries()) {
    await nextTurn();
    throwIfCancelled(signal);
    try {
      await visit(modelAt(drawn, draw), draw);
    } catch (error) {
      if (!(error instanceof SolutionError)) throw error;
      failures.set(draw, error);
    }
    onProgress?.({ stage: 'Going through the draws', done: done + 1, total: places.length });
  }
  const [first] = failures.values();
  if (failures.size === drawn.values.length)
    throw new SolutionError(
      first.failure,
      `no draw has a solution. In the first, ${first.reason}`,
      first.place,
    );
  if (first)
    onWarning?.(
      `The bands leave out ${withCommas(failures.size)} of ${counted(drawn.values.length, 'draw')} as they have no solution. In the first of those, ${first.reason}`,
    );
  return new Set(failures.keys());
}

function collectNumbers(tree: unknown, numbers: number[]): number[] {
  if (typeof tree === 'number') numbers.push(tree);
  else if (typeof tree === 'object' && tree !== null)
    for (const branch of Array.isArray(tree) ? tree : Object.values(tree)) collectNumbers(branch, numbers);
  return numbers;
}

/** Copies a result, with the `next` number in the place of each of its own. */
function withNumbers(tree: unknown, next: () => number): unknown {
  if (typeof tree === 'number') return next();
  if (typeof tree !== 'object' || tree === null) return tree;
  if (Array.isArray(tree)) return tree.map((branch) => withNumbers(branch, next));
  return Object.fromEntries(Object.entries(tree).map(([key, branch]) => [key, withNumbers(branch, next)]));
}

/** The result must be plain data, and have one shape at all draws. */
export async function overDraws<Result>(
  drawn: ModelDraws,
  resultOf: (model: Model) => Result | Promise<Result>,
  monitoring: Monitoring,
): Promise<Bands<Result>> {
  const rows: Float64Array[] = [];
  let shape: Result | undefined;
  async function keep(model: Model, draw: number): Promise<void> {
    const result = await resultOf(model);
    const row = Float64Array.from(collectNumbers(result, []));
    checkRoom(drawn.values.length, row.length);
    if (row.length !== (rows.at(0) ?? row).length)
      throw new InputError(
        `draw ${draw + 1} gives a result of other parts than the draws before it, so there are no bands.`,
      );
    shape ??= result;
    rows.push(row);
  }
  await visitDraws(drawn, [...drawn.values.keys()], keep, monitoring);

  const [finder, column] = [new QuantileFinder(rows.length), new Float64Array(rows.length)];
  const quantiles = tabulate(rows[0].length, (at) => {
    for (let draw = 0; draw < rows.length; draw++) column[draw] = rows[draw][at];
    return finder.quantilesOf(column);
  });
  return bandsFrom(rows.length, (band) => {
    let at = 0;
    return withNumbers(shape, () => quantiles[at++][band]) as Result;
  });
}
