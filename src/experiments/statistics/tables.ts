import type { EngineInfo } from '../../kernels/engine.js';
import { roundingError, type EntryDesign, type TableDesign } from '../design.js';
import { isRatio, type Quantity, type ResultTable, type TableEntry } from '../results.js';
import { criticalValue } from './significance.js';
import type { Tally } from './tally.js';

type Precision = EngineInfo['precision'];
/** `exact`: the figure would be made of rounding errors. */
type Outcome = TableEntry | 'failed' | 'exact' | null;

const EXACT_NOTE = 'No figure is given for a variable that is estimated without error.';
/** Two ways of computing one estimate differ by less. */
const SAME_RMSE = { float64: 1e-9, float32: 1e-5 };

function isExact(tally: Tally, cell: number, precision: Precision): boolean {
  return tally.rmseOf(cell).mean <= roundingError(tally.design.cells[cell].magnitude, precision);
}

function ratioEntry(tally: Tally, { cell, references = [] }: EntryDesign, precision: Precision): Outcome {
  if (references.length === 0) return null;
  const scored = references.filter((reference) => tally.rmseOf(reference).count > 0);
  if (scored.length === 0) return 'failed';
  const best = scored.reduce((a, b) => (tally.rmseOf(b).mean < tally.rmseOf(a).mean ? b : a));
  const pair = tally.pairOf(cell, best);
  const { count } = pair.numerator;
  if (count === 0) return 'failed';
  if (isExact(tally, best, precision) || pair.denominator.mean === 0) return 'exact';

  const ratio = pair.ratio();
  const allowed = count > 1 ? criticalValue(0.05, count - 1) * ratio.standardError! : Infinity;
  return {
    ...ratio,
    failed: tally.samples - count,
    ...(best === cell
      ? { reference: true }
      : { significant: Math.abs(ratio.value - 1) > Math.max(allowed, SAME_RMSE[precision]) }),
  };
}

function computeEntry(tally: Tally, quantity: Quantity, entry: EntryDesign, precision: Precision): Outcome {
  if (isRatio(quantity)) {
    const ratio = ratioEntry(tally, entry, precision);
    if (quantity === 'relative' || ratio === null || typeof ratio !== 'object') return ratio;
    return { ...ratio, value: quantity === 'gain' ? 1 - ratio.value : ratio.value - 1 };
  }
  if (quantity === 'delay' || quantity === 'missed') {
    const [{ count }, figure] = [
      tally.rmseOf(entry.cell),
      tally.ratioOf(tally.design.cells[entry.cell].ratios![quantity]),
    ];
    if (count === 0) return 'failed';
    return figure ? { ...figure, failed: tally.samples - count } : null;
  }
  const moments = tally.moments[tally.design.cells[entry.cell].measures[quantity]!];
  const statistic = moments.statistic();
  if (!statistic) return 'failed';
  if (quantity === 'coverage' && isExact(tally, entry.cell, precision)) return 'exact';
  return { ...statistic, failed: tally.samples - moments.count };
}

function besidePublished(entry: TableEntry, { published }: EntryDesign): TableEntry {
  if (!published) return entry;
  const { value, text, tolerance } = published;
  const gap = Math.abs(entry.value - value) > Math.max(tolerance, 2 * (entry.standardError ?? 0));
  return { ...entry, published: { value, text, gap } };
}

export function fillTable(tally: Tally, table: TableDesign, precision: Precision): ResultTable {
  let anyExact = false;
  const rows = table.rows.map(({ label, entries }) => ({
    label,
    entries: entries.map((entry) => {
      const outcome = entry && computeEntry(tally, table.quantity, entry, precision);
      anyExact ||= outcome === 'exact';
      if (outcome === null || outcome === 'exact') return null;
      return outcome === 'failed' ? outcome : besidePublished(outcome, entry!);
    }),
  }));
  return { ...table, rows, notes: anyExact ? [...table.notes, EXACT_NOTE] : table.notes };
}
