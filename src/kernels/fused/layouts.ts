// What the fused program keeps in each of its memories.
import {
  listLayout,
  matrixLayout,
  recordLayout,
  scalarLayout,
  symmetricLayout,
  vectorLayout,
  type Layout,
  type RecordLayout,
} from '../codegen/records.js';
import type { Shape } from './shape.js';

type Scalar = typeof scalarLayout;
type Vector = ReturnType<typeof vectorLayout>;
type Matrix = ReturnType<typeof matrixLayout>;
type List<Item> =
  Item extends Layout<infer View, infer Value> ? ReturnType<typeof listLayout<View, Value>> : never;

/** Something for each of the carried states x, the observables y and the outputs o. */
type ByBlock<Item> = RecordLayout<{ x: Item; y: Item; o: Item }>;

export interface Layouts {
  /** An innovation's variance is rounding error below `absolute`, or below `share` of its unconditional one. */
  readonly floors: RecordLayout<{ absolute: Vector; share: Vector }>;
  readonly dynamics: RecordLayout<{ A: ByBlock<Matrix>; B: ByBlock<Matrix> }>;
  readonly intercept: ByBlock<Vector>;
  /**
   * The intercept and the noise's covariance, block by block. There is one for each regime, and one for each
   * start: period 1 is predicted by the host, and enters as if it were all noise.
   */
  readonly noise: RecordLayout<{
    intercept: ByBlock<Vector>;
    xx: Matrix;
    xy: Matrix;
    yy: Matrix;
    ox: Matrix;
    oy: Matrix;
    oo: Vector;
  }>;
  readonly observations: Vector;
  /** In logs, [from][to]. */
  readonly transition: Matrix;
  readonly gaussian: RecordLayout<{ mean: Vector; covariance: Matrix }>;
  /** A history's log probability before and after the period's observation. */
  readonly weights: RecordLayout<{ prior: Scalar; posterior: Scalar }>;
  readonly updated: RecordLayout<{ state: Layouts['gaussian']; singular: Scalar }>;
  /** What later periods say about the carried states: the paper's T′r and T′NT, and a ratio of probabilities. */
  readonly message: RecordLayout<{ r: Vector; N: Matrix; logRatio: Scalar }>;
  /** An estimate, as the mean of x_{t-1} and the loadings on the noise in x_t and y_t. */
  readonly loadings: RecordLayout<{ previous: Vector; x: Vector; y: Vector }>;
  readonly historyEstimate: RecordLayout<{
    logProbability: Scalar;
    loadings: Layouts['loadings'];
    mean: Vector;
    variance: Vector;
  }>;
  readonly partialEstimate: RecordLayout<{ probability: Scalar; mean: Vector; logRatio: Scalar }>;
  readonly estimate: RecordLayout<{ mean: Vector; variance: Vector; probabilities: Vector }>;
  /** One period's. `singular` is 0, or an observable's index + 1. */
  readonly result: RecordLayout<{
    logDensity: Scalar;
    singular: Scalar;
    estimates: List<Layouts['estimate']>;
  }>;
}

export function layoutsFor(shape: Shape): Layouts {
  const { carried, observables, outputs, regimes } = shape;
  const byBlock = <Item extends Layout<unknown, never>>(
    item: (rows: number, firstRow: number) => Item,
  ): ByBlock<Item> =>
    recordLayout({
      x: item(carried, 0),
      y: item(observables, carried),
      o: item(outputs, carried + observables),
    });
  const coefficients = (columns: number, firstColumn: number): ByBlock<Matrix> =>
    byBlock((rows, firstRow) =>
      matrixLayout(
        rows,
        columns,
        (row, column) => shape.pattern[firstRow + row][firstColumn + column] === '1',
      ),
    );

  const state = vectorLayout(carried);
  const outputIfVariances = vectorLayout(shape.variances ? outputs : 0);
  const intercept = byBlock(vectorLayout);
  const gaussian = recordLayout({ mean: state, covariance: symmetricLayout(carried) });
  const loadings = recordLayout({ previous: state, x: state, y: vectorLayout(observables) });
  const estimate = recordLayout({
    mean: vectorLayout(outputs),
    variance: outputIfVariances,
    probabilities: vectorLayout(regimes),
  });

  return {
    floors: recordLayout({ absolute: vectorLayout(observables), share: vectorLayout(observables) }),
    dynamics: recordLayout({ A: coefficients(carried, 0), B: coefficients(shape.revealing.length, carried) }),
    intercept,
    noise: recordLayout({
      intercept,
      xx: symmetricLayout(carried),
      xy: matrixLayout(carried, observables),
      yy: symmetricLayout(observables),
      ox: matrixLayout(outputs, carried),
      oy: matrixLayout(outputs, observables),
      oo: outputIfVariances,
    }),
    observations: vectorLayout(observables),
    transition: matrixLayout(regimes, regimes),
    gaussian,
    weights: recordLayout({ prior: scalarLayout, posterior: scalarLayout }),
    updated: recordLayout({ state: gaussian, singular: scalarLayout }),
    message: recordLayout({
      r: state,
      N: symmetricLayout(shape.variances ? carried : 0),
      logRatio: scalarLayout,
    }),
    loadings,
    historyEstimate: recordLayout({
      logProbability: scalarLayout,
      loadings,
      mean: outputIfVariances,
      variance: outputIfVariances,
    }),
    partialEstimate: recordLayout({
      probability: scalarLayout,
      mean: vectorLayout(outputs),
      logRatio: scalarLayout,
    }),
    estimate,
    result: recordLayout({
      logDensity: scalarLayout,
      singular: scalarLayout,
      estimates: listLayout(shape.estimates.length, estimate),
    }),
  };
}

/** Where the noise blocks begin among the parameters: after the floors and the dynamics. */
export function noiseOffset(shape: Shape, layouts: Layouts): number {
  return layouts.floors.size + shape.dynamics * layouts.dynamics.size;
}
