// What the sampling program is compiled for, and what it keeps in each of its memories.
import { sum } from '../../../numerics/linear-algebra.js';
import { LAYERS } from '../../../numerics/random.js';
import type { HeavyTails } from '../../../system/simulation/noise.js';
import type { Pattern } from '../../codegen/matrices.js';
import { listLayout, matrixLayout, recordLayout, scalarLayout, vectorLayout } from '../../codegen/records.js';
import type { Precision } from '../../precision.js';
import type { Form } from '../formula-layouts.js';

/** The true model's sizes and zeros. Its values, and all about a pass, arrive at run time. */
export interface SamplingShape {
  /** These two are of the filter's program, whose memories this one shares. It computes in float64 itself. */
  readonly lanes: number;
  readonly precision: Precision;
  readonly regimes: number;
  /** The chains that have more than one regime. A step of a chain's regime moves the joint one by `stride`. */
  readonly chains: readonly { readonly size: number; readonly stride: number }[];
  /** The first of the computed states are the lagged ones. */
  readonly lagged: number;
  readonly shocks: number;
  readonly errors: number;
  /** The normals that the start takes. */
  readonly startDraws: number;
  /** Positions among the computed states. */
  readonly recorded: readonly number[];
  /** For each computed state's row of [T R], a `1` where some regime has an entry and a `0` elsewhere. */
  readonly dynamics: readonly string[];
  /** Likewise for [Z g]. */
  readonly measurement: readonly string[];
  /** The kinds of noise that are Student t. Each has a stream of scales, after those of the chains. */
  readonly heavy: readonly (keyof HeavyTails)[];
  /** Whether a schedule holds the chains in some periods. */
  readonly holds: boolean;
  readonly extras: ExtraScores;
  /** Present where the model depends on the state. All states are then computed, in their order. */
  readonly formulas?: Partial<Record<'dynamics' | 'measurements' | 'transition', readonly Form[]>> & {
    readonly states: number;
    readonly coefficients: number;
    readonly angles?: readonly number[];
    /** The number of formulas that can have a fault, of which the transition is the last. */
    readonly faults: number;
  };
}

/** The scores that only some passes ask for. A program has no code for the others. */
export interface ExtraScores {
  /** The numbers of states of which a NEES is taken. */
  readonly nees: readonly number[];
  readonly nis: boolean;
  readonly delays: boolean;
  readonly pooled: boolean;
}

/** Every sample has these streams, and after them one for each chain. */
export const PURPOSES = ['shocks', 'measurement errors', 'start'] as const;
export const NOISE_PURPOSES = { shocks: 'shocks', measurement: 'measurement errors' } as const;
export const KEY_WORDS = 8;
export const STREAM_WORDS = 128;

/** A real holds each word of 32 bits exactly. */
export const streamLayout = recordLayout({
  words: vectorLayout(STREAM_WORDS),
  position: scalarLayout,
  weyl: scalarLayout,
});

export const countStreams = ({ chains, heavy }: SamplingShape): number =>
  PURPOSES.length + chains.length + heavy.length;

export const zigguratLayout = recordLayout({
  widths: vectorLayout(LAYERS + 1),
  heights: vectorLayout(LAYERS + 1),
});

/** What a pass found wrong with a sample. `singular` and `imprecise` are 0, or an observable's index + 1. The numbers of faulty formulas follow those. */
export const outcomeLayout = recordLayout({
  logLikelihood: scalarLayout,
  failed: scalarLayout,
  failedIn: scalarLayout,
  singular: scalarLayout,
  imprecise: scalarLayout,
  impreciseIn: scalarLayout,
  impreciseValue: scalarLayout,
  /** 1 where the sample goes into the sums over samples. */
  counted: scalarLayout,
});

/** Sums over a window. They follow the outcome, [window][estimate][variable]. */
export const scoreLayout = recordLayout({
  squaredErrors: scalarLayout,
  errors: scalarLayout,
  hits: scalarLayout,
});

/** What is kept of a chain's switches. `waited` is 1 + the periods since one that is not yet detected, or else 0. */
export const switchLayout = recordLayout({
  switches: scalarLayout,
  detected: scalarLayout,
  delay: scalarLayout,
  waited: scalarLayout,
});

/** A pass's values begin with these for each observable: its limits of precision, and what the filter leaves out. */
export const observableLayout = recordLayout({
  largest: scalarLayout,
  farthest: scalarLayout,
  centre: scalarLayout,
});

const patternOf =
  (rows: readonly string[]): Pattern =>
  (row, column) =>
    rows[row][column] === '1';

export type SamplingLayouts = ReturnType<typeof samplingLayouts>;

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- The type would repeat the body.
export function samplingLayouts(shape: SamplingShape) {
  const [computed, observables] = [shape.dynamics.length, shape.measurement.length];
  const regime = recordLayout({
    dynamics: matrixLayout(computed, shape.lagged + shape.shocks, patternOf(shape.dynamics)),
    measurement: matrixLayout(observables, computed + shape.errors, patternOf(shape.measurement)),
    coefficients: vectorLayout(shape.formulas?.coefficients ?? 0),
    startMean: vectorLayout(computed),
    startFactor: matrixLayout(computed, shape.startDraws),
  });
  const intercepts = recordLayout({ c_alpha: vectorLayout(computed), c_y: vectorLayout(observables) });
  return {
    model: recordLayout({
      ziggurat: zigguratLayout,
      /** The degrees of freedom of each kind of noise that is heavy. */
      degrees: vectorLayout(shape.heavy.length),
      regimes: listLayout(shape.regimes, regime),
      /** Thresholds, [chain][first regimes of the chains before][regime]. */
      firstRegimes: vectorLayout(sum(shape.chains.map(({ stride }) => shape.regimes / stride))),
    }),
    /** What regressors may change. After the model come the constant one, and then any for each period. */
    scheduled: recordLayout({
      intercepts: listLayout(shape.regimes, intercepts),
      /** Thresholds, [chain][from][to]. */
      moves: vectorLayout(sum(shape.chains.map(({ size }) => size ** 2))),
    }),
    /** What one launch leaves for the next. The measurement errors follow the states. */
    current: recordLayout({
      state: vectorLayout(computed + shape.errors),
      regime: scalarLayout,
      /** The number of the first formula that left its domain, or 0, and its period. */
      fault: scalarLayout,
      faultIn: scalarLayout,
    }),
    period: recordLayout({
      observations: vectorLayout(observables),
      states: vectorLayout(shape.recorded.length),
      regime: scalarLayout,
      // With an odd size, one entry of successive periods falls in different sets of a processor's cache.
      padding: vectorLayout((observables + shape.recorded.length) % 2),
    }),
  };
}
