// Bias, RMSE and coverage of estimates, and their differences between filters, reduced sample by sample.
import { quote } from '../../runtime/names.js';
import type { BatchScores } from '../batch.js';
import { describePass } from '../cell-key.js';
import { KEPT_OF_AN_ESTIMATE, type StudyDesign } from '../design.js';
import type { EstimatorCell, FilterDifference, Study } from '../results.js';
import { Moments, PairedMoments, squareRoot } from './moments.js';
import { criticalValue } from './significance.js';

/** This many standard errors to each side of an estimate hold 90% of a normal distribution. */
const HALF_WIDTH = 1.645;
/** Two searches for one mode end closer than this share of the RMSE. */
const SAME_RMSE = 1e-4;
/**
 * The share of the samples that may leave a parameter unidentified. A few short ones have no second regime to speak
 * of, whatever the model.
 */
const MOST_UNIDENTIFIED = 0.05;

class CellTally {
  readonly errors = new Moments();
  readonly squares = new Moments();
  readonly hits = new Moments();
  unidentified = 0;
}

class PairTally {
  readonly errors = new Moments();
  readonly squares = new PairedMoments();
  readonly hits = new Moments();

  constructor(
    readonly cell: number,
    readonly reference: number,
  ) {}
}

/** The entries that have a value, so that results are the same after JSON. */
function present<Figures extends object>(figures: Figures): Partial<Figures> {
  return Object.fromEntries(
    Object.entries(figures).filter(([, value]) => value !== undefined),
  ) as Partial<Figures>;
}

function differenceOf({ cell, reference, errors, squares, hits }: PairTally): FilterDifference {
  const relativeRmse = squares.denominator.mean > 0 ? squareRoot(squares.ratio()) : undefined;
  const allowed =
    errors.count > 1 ? criticalValue(0.05, errors.count - 1) * (relativeRmse?.standardError ?? 0) : Infinity;
  return {
    cell,
    reference,
    ...present({ bias: errors.statistic(), coverage: hits.statistic(), relativeRmse }),
    significant: Math.abs((relativeRmse?.value ?? 1) - 1) > Math.max(allowed, SAME_RMSE),
  };
}

export class StudyTally {
  private samples = 0;
  private readonly cells: readonly CellTally[];
  private readonly pairs: readonly PairTally[];
  /** The number of fits in each pass whose regimes were relabelled, where there were any. */
  private readonly relabelled = new Map<number, number>();

  constructor(private readonly design: StudyDesign) {
    this.cells = design.cells.map(() => new CellTally());
    this.pairs = design.groups.flatMap(({ filters: [first, ...others] }) =>
      others.flatMap(({ cells }) => cells.map((cell, at) => new PairTally(cell, first.cells[at]))),
    );
  }

  /** `values` is [sample][cell][what is kept of an estimate]. */
  add(values: Float64Array, relabelled: BatchScores['relabelled'] = []): void {
    relabelled.forEach((samples, pass) => {
      if (samples.length > 0) this.relabelled.set(pass, (this.relabelled.get(pass) ?? 0) + samples.length);
    });
    const { length } = this.cells;
    const [errors, hits] = [new Float64Array(length), new Float64Array(length)];
    for (let at = 0; at < values.length; this.samples++) {
      for (const [cell, tally] of this.cells.entries()) {
        const [error, standardError] = [values[at] - this.design.cells[cell].truth, values[at + 1]];
        at += KEPT_OF_AN_ESTIMATE;
        errors[cell] = error;
        hits[cell] = Number.isFinite(standardError)
          ? Number(Math.abs(error) <= HALF_WIDTH * standardError)
          : NaN;
        tally.errors.add(error);
        tally.squares.add(error ** 2);
        tally.hits.add(hits[cell]);
        if (standardError === Infinity) tally.unidentified++;
      }
      for (const pair of this.pairs) {
        const { cell, reference } = pair;
        pair.errors.add(errors[cell] - errors[reference]);
        pair.squares.add(errors[cell] ** 2, errors[reference] ** 2);
        pair.hits.add(hits[cell] - hits[reference]);
      }
    }
  }

  /** The number of samples that each pass fitted. */
  fitted(): Map<number, number> {
    return new Map(this.design.cells.map(({ pass }, cell) => [pass, this.cells[cell].errors.count]));
  }

  warnings(): string[] {
    return [...this.warnOfRelabelling(), ...this.warnOfUnidentified()];
  }

  private warnOfRelabelling(): string[] {
    return [...this.fitted()].flatMap(([pass, fitted]) => {
      if (!this.relabelled.has(pass)) return [];
      const { key } = this.design.cells.find((cell) => cell.pass === pass)!;
      return [
        `${describePass(key)}: the regimes were swapped in ${this.relabelled.get(pass)} of ${fitted} fits, and were relabelled to match the truth. ` +
          'On real data, add "orderings" in a parameter that tells them apart.',
      ];
    });
  }

  private warnOfUnidentified(): string[] {
    return this.design.cells.flatMap(({ key }, cell) => {
      const { unidentified, errors } = this.cells[cell];
      if (unidentified <= MOST_UNIDENTIFIED * errors.count) return [];
      return [
        `${describePass(key)}: ${quote(key.parameter)} is not identified in ${unidentified} of ${errors.count} samples. ` +
          'Its estimate there depends on where the search began, so its bias and RMSE mean little.',
      ];
    });
  }

  results(): { estimators: EstimatorCell[]; study: Study } {
    const { cells, ...study } = this.design;
    const estimators = cells.map(({ key, pass, truth }, cell): EstimatorCell => {
      const { errors, squares, hits } = this.cells[cell];
      const meanSquare = squares.statistic();
      return {
        ...key,
        truth,
        ...present({
          bias: errors.statistic(),
          rmse: meanSquare && squareRoot(meanSquare),
          coverage: hits.statistic(),
        }),
        samples: errors.count,
        failed: this.samples - errors.count,
        withoutStandardError: errors.count - hits.count,
        ...present({ relabelled: this.relabelled.get(pass) }),
      };
    });
    return { estimators, study: { ...study, differences: this.pairs.map(differenceOf) } };
  }
}
