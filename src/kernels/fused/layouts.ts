// What the fused program keeps in each of its memories.
import {
  listLayout,
  matrixLayout,
  recordLayout,
  scalarLayout,
  symmetricLayout,
  vectorLayout,
  type MemoryLayout,
  type RecordLayout,
  type ValueOf,
  type ViewOf,
} from '../codegen/records.js';
import type { Shape } from './shape.js';

type Scalar = typeof scalarLayout;
type Vector = ReturnType<typeof vectorLayout>;
type Matrix = ReturnType<typeof matrixLayout>;
type List<Item> =
  Item extends MemoryLayout<infer View, infer Value> ? ReturnType<typeof listLayout<View, Value>> : never;

/** Something for each of the carried states x, the observables y and the outputs o. */
type ByBlock<Item> = RecordLayout<{ x: Item; y: Item; o: Item }>;

/** Of the outputs: their variances, or their covariance where the shape has `covariances`. */
type Moments = MemoryLayout<ViewOf<Matrix>, ValueOf<Vector> | ValueOf<Matrix>>;

type Covariances = Record<'xx' | 'xy' | 'yy' | 'ox' | 'oy', Matrix> & { oo: Moments };

/** Fields named `diffuse`, and the terms in 1/κ (`r1`, `N1`, `N2`), are empty without a diffuse start. */
export interface Layouts {
  /** An innovation's variance is rounding error below `absolute`, or below `share` of its unconditional one. */
  readonly floors: RecordLayout<{ absolute: Vector; share: Vector }>;
  readonly dynamics: RecordLayout<{ A: ByBlock<Matrix>; B: ByBlock<Matrix> }>;
  readonly intercept: ByBlock<Vector>;
  /**
   * The intercept and the noise's covariance, block by block. There is one for each regime, and one for each
   * start: period 1 is predicted by the host, and enters as if it were all noise.
   */
  readonly noise: RecordLayout<
    Covariances & { intercept: ByBlock<Vector>; diffuse: RecordLayout<Covariances>; logScale: Scalar }
  >;
  readonly observations: Vector;
  /** In logs, [from][to]. */
  readonly transition: Matrix;
  readonly gaussian: RecordLayout<{ mean: Vector; covariance: Matrix; diffuse: Matrix }>;
  /** A history's log probability before and after the period's observation. */
  readonly weights: RecordLayout<{ prior: Scalar; posterior: Scalar }>;
  readonly updated: RecordLayout<{ state: Layouts['gaussian']; singular: Scalar }>;
  /** What later periods say about the carried states: the paper's T′r and T′NT, and a ratio of probabilities. */
  readonly message: RecordLayout<{
    r: Vector;
    N: Matrix;
    r1: Vector;
    N1: Matrix;
    N2: Matrix;
    logRatio: Scalar;
  }>;
  /** An estimate, as the mean of x_{t-1} and the loadings on the noise in x_t and y_t. */
  readonly loadings: RecordLayout<{ previous: Vector; x: Vector; y: Vector; diffuse: Vector }>;
  readonly historyEstimate: RecordLayout<{
    logProbability: Scalar;
    loadings: Layouts['loadings'];
    mean: Vector;
    variance: Moments;
  }>;
  readonly partialEstimate: RecordLayout<{ probability: Scalar; mean: Vector; logRatio: Scalar }>;
  /** Over one component's histories, with d their mean less the estimate's: Σ μ, Σ μ d, and Σ μ (P + d d′). */
  readonly componentSums: RecordLayout<{ probability: Scalar; gap: Vector; spread: Moments }>;
  readonly estimate: RecordLayout<{
    mean: Vector;
    variance: Vector;
    probabilities: Vector;
    covariance: Matrix;
    componentSums: List<Layouts['componentSums']>;
  }>;
  /** One period's. `singular` is 0, or an observable's index + 1. */
  readonly result: RecordLayout<{
    logDensity: Scalar;
    singular: Scalar;
    estimates: List<Layouts['estimate']>;
  }>;
}

/** They are asked for with every pack of samples. */
const known = new WeakMap<Shape, Layouts>();

export function layoutsFor(shape: Shape): Layouts {
  if (!known.has(shape)) known.set(shape, layOut(shape));
  return known.get(shape)!;
}

function layOut(shape: Shape): Layouts {
  const { carried, observables, outputs, regimes } = shape;
  const byBlock = <Item extends MemoryLayout<unknown, never>>(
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

  const ifDiffuse = (size: number): number => (shape.diffuse ? size : 0);
  const moments = (o: number): Moments =>
    shape.covariances ? symmetricLayout(o) : vectorLayout(shape.variances ? o : 0);
  const covariances = (x: number, y: number, o: number): Covariances => ({
    xx: symmetricLayout(x),
    xy: matrixLayout(x, y),
    yy: symmetricLayout(y),
    ox: matrixLayout(o, x),
    oy: matrixLayout(o, y),
    oo: moments(o),
  });
  const diffuseN = symmetricLayout(shape.variances ? ifDiffuse(carried) : 0);
  const state = vectorLayout(carried);
  const outputIfVariances = vectorLayout(shape.variances ? outputs : 0);
  const intercept = byBlock(vectorLayout);
  const gaussian = recordLayout({
    mean: state,
    covariance: symmetricLayout(carried),
    diffuse: symmetricLayout(ifDiffuse(carried)),
  });
  const loadings = recordLayout({
    previous: state,
    x: state,
    y: vectorLayout(observables),
    diffuse: vectorLayout(ifDiffuse(outputs)),
  });
  const componentSums = recordLayout({
    probability: scalarLayout,
    gap: vectorLayout(outputs),
    spread: moments(outputs),
  });
  const estimate = recordLayout({
    mean: vectorLayout(outputs),
    variance: outputIfVariances,
    probabilities: vectorLayout(regimes),
    covariance: symmetricLayout(shape.covariances ? outputs : 0),
    componentSums: listLayout(shape.components, componentSums),
  });

  return {
    floors: recordLayout({ absolute: vectorLayout(observables), share: vectorLayout(observables) }),
    dynamics: recordLayout({ A: coefficients(carried, 0), B: coefficients(shape.revealing.length, carried) }),
    intercept,
    noise: recordLayout({
      intercept,
      ...covariances(carried, observables, outputs),
      diffuse: recordLayout(covariances(ifDiffuse(carried), ifDiffuse(observables), ifDiffuse(outputs))),
      logScale: scalarLayout,
    }),
    observations: vectorLayout(observables),
    transition: matrixLayout(regimes, regimes),
    gaussian,
    weights: recordLayout({ prior: scalarLayout, posterior: scalarLayout }),
    updated: recordLayout({ state: gaussian, singular: scalarLayout }),
    message: recordLayout({
      r: state,
      N: symmetricLayout(shape.variances ? carried : 0),
      r1: vectorLayout(ifDiffuse(carried)),
      N1: diffuseN,
      N2: diffuseN,
      logRatio: scalarLayout,
    }),
    loadings,
    historyEstimate: recordLayout({
      logProbability: scalarLayout,
      loadings,
      mean: outputIfVariances,
      variance: moments(outputs),
    }),
    partialEstimate: recordLayout({
      probability: scalarLayout,
      mean: vectorLayout(outputs),
      logRatio: scalarLayout,
    }),
    componentSums,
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

/** The dynamics and the regimes' noise blocks. Where they vary, those of each later period follow the starts' blocks. */
export function periodSize(shape: Shape, layouts: Layouts): number {
  return shape.dynamics * layouts.dynamics.size + shape.regimes * layouts.noise.size;
}
