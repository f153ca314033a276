import { columnOf, dot, maximum, type Vector } from '../../numerics/linear-algebra.js';
import { listNames } from '../../runtime/names.js';
import type { ErgodicMoments, VariableMoments } from '../../analysis/decompositions/moments.js';
import type { FilterResult } from '../../analysis/result.js';
import { paragraph, tableOf, type Block, type Table, type TableCell } from '../document/document.js';
import { formatFixed, formatSignificant } from '../document/numbers.js';

/** Beside the size that it is read with, a smaller number is rounding error, and shown as 0. */
const ROUNDING = 1e-10;
const MOST_PARTS = 16;

const numberCell = (value: number, size: number): TableCell => ({
  text: formatSignificant(Math.abs(value) < ROUNDING * size ? 0 : value, 5),
});

const logsNote = (names: readonly string[]): string[] =>
  names.length > 0 ? [`These are in logs: ${listNames(names)}.`] : [];

function tablesOfMoments(
  kind: string,
  own: VariableMoments,
  { parts, logVariables }: ErgodicMoments,
): Block[] {
  const { names, means, covariance, autocorrelations, varianceDecomposition } = own;
  if (names.length === 0) return [];
  const notes = [
    ...logsNote(names.filter((name) => logVariables.includes(name))),
    ...(means.some(Number.isNaN) ? ['A variable that a unit root drives has none.'] : []),
  ];
  const rows = names.map((name, at) => {
    const deviation = Math.sqrt(Math.max(covariance[at][at], 0));
    const persistence = { text: formatFixed(autocorrelations[at][0], 4) };
    return [
      { text: name },
      numberCell(means[at], deviation),
      numberCell(deviation, Math.abs(means[at])),
      persistence,
    ];
  });
  const moments = tableOf(
    `Ergodic moments of the ${kind}s`,
    [kind, 'mean', 's.d.', 'autocorrelation'],
    rows,
    notes,
  );
  if (!varianceDecomposition || parts.length < 2) return [moments];
  if (parts.length > MOST_PARTS) {
    return [moments, paragraph('The variance decomposition is too wide to show here: --json prints it.')];
  }
  const shares = varianceDecomposition.map((row, at) => [
    { text: names[at] },
    ...row.map((share) => ({ text: formatFixed(100 * share, 2) })),
  ]);
  return [
    moments,
    tableOf(`Variance decomposition of the ${kind}s, in per cent`, [kind, ...parts], shares, notes),
  ];
}

/** Observables that are states, with the same variance, are not repeated. */
export function momentBlocks(moments: ErgodicMoments): Block[] {
  const { states, observables } = moments;
  const areStates = observables.names.every((name, at) => {
    const state = states.names.indexOf(name);
    return state >= 0 && Object.is(states.covariance[state][state], observables.covariance[at][at]);
  });
  return [
    ...tablesOfMoments('state', states, moments),
    ...(areStates ? [] : tablesOfMoments('observable', observables, moments)),
  ];
}

/** The size of each smoothed shock, and what the observables of the last period are made of. */
export function shockTables({
  shocks,
  smoothed,
  decomposition,
  periods,
  observables,
}: FilterResult): Table[] {
  if (!shocks || !smoothed?.shocks || !decomposition) return [];
  const paths = smoothed.shocks;
  const sizes = shocks.map((name, shock) => {
    const path = columnOf(paths, shock);
    const absolute = path.map(Math.abs);
    const peak = absolute.indexOf(maximum(absolute));
    const size = Math.sqrt(dot(path, path) / path.length);
    return [{ text: name }, numberCell(size, 0), numberCell(path[peak], 0), { text: periods[peak] }];
  });
  const last = decomposition.observables[periods.length - 1];
  const sizeOf = (parts: Vector): number => maximum(parts.map(Math.abs));
  const parts = decomposition.parts.map((name, part) => [
    { text: name },
    ...last.map((own) => numberCell(own[part], sizeOf(own))),
  ]);
  const notes = logsNote(observables.filter((name) => decomposition.logVariables.includes(name)));
  return [
    ...(shocks.length > 0
      ? [tableOf('Smoothed shocks', ['Shock', 'Root mean square', 'Largest', 'In period'], sizes)]
      : []),
    tableOf(`What the observables are made of in ${periods.at(-1)}`, ['Part', ...observables], parts, notes),
  ];
}
