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
import { diffuseLayouts, type DiffuseLayouts } from './diffuse-layouts.js';
import type { Shape } from './shape.js';
import { formulaLayouts, type FormulaLayouts } from './formula-layouts.js';

type Scalar = typeof scalarLayout;
type Vector = ReturnType<typeof vectorLayout>;
type Matrix = ReturnType<typeof matrixLayout>;
type List<Item> =
  Item extends MemoryLayout<infer View, infer Value> ? ReturnType<typeof listLayout<View, Value>> : never;

/** Something for each of the carried states x, the observables y and the outputs o. */
type ByBlock<Item> = RecordLayout<{ x: Item; y: Item; o: Item }>;

/** The outputs' variances, or their covariance where the shape has `covariances`. */
type Moments = MemoryLayout<ViewOf<Matrix>, ValueOf<Vector> | ValueOf<Matrix>>;

type Covariances = Record<'xx' | 'xy' | 'yy' | 'ox' | 'oy', Matrix> & { oo: Moments };

/** The fields that concern a diffuse start, which `diffuse/phases.ts` introduces, are empty without one. */
export interface Layouts {
  /** An innovation's variance is rounding error below `absolute`, or below `share` of its unconditional one. */
  readonly floors: RecordLayout<{ absolute: Vector; share: Vector }>;
  readonly dynamics: RecordLayout<{ A: ByBlock<Matrix>; B: ByBlock<Matrix> }>;
  readonly intercept: ByBlock<Vector>;
  /**
   * The intercept and the noise's covariance, block by block. There is one for each regime, and one for each
   * start: period 1 is predicted by the host, and enters as if it were all noise. A start's block also has the
   * loadings on the diffuse values δ, each of which has the variance κ.
   */
  readonly noise: RecordLayout<Covariances & { intercept: ByBlock<Vector>; diffuse: ByBlock<Matrix> }>;
  readonly observations: Vector;
  /** The log probabilities of a move, as [from][to]. */
  readonly transition: Matrix;
  readonly gaussian: RecordLayout<{ mean: Vector; covariance: Matrix; diffuse: DiffuseLayouts['part'] }>;
  /** A history's log probability before and after the period's observation. */
  readonly weights: RecordLayout<
    { prior: Scalar; posterior: Scalar } & Pick<FormulaLayouts, 'regression' | 'moves'>
  >;
  readonly formulas: FormulaLayouts;
  readonly updated: RecordLayout<{
    state: Layouts['gaussian'];
    singular: Scalar;
    /** v′ F⁻¹ v, where the shape has `nis`. */
    nis: Vector;
    folding: DiffuseLayouts['folding'];
  }>;
  /** What later periods say about the carried states: the paper's T′r and T′NT, and a ratio of probabilities. */
  readonly message: RecordLayout<{
    r: Vector;
    N: Matrix;
    delta: Vector;
    deltaCovariance: Matrix;
    deltaUnknown: Matrix;
    cross: Matrix;
    logRatio: Scalar;
  }>;
  /** An estimate, as the mean of x_{t-1} and the loadings on the noise in y_t. `loadingsOnStates` gives those for x_t. */
  readonly loadings: RecordLayout<{ previous: Vector; y: Vector; diffuse: Vector }>;
  readonly historyEstimate: RecordLayout<{
    logProbability: Scalar;
    loadings: Layouts['loadings'];
    mean: Vector;
    variance: Moments;
    unknown: Vector;
  }>;
  readonly partialEstimate: RecordLayout<{ probability: Scalar; mean: Vector; logRatio: Scalar }>;
  /**
   * The sums Σ μ, Σ μ d and Σ μ (P + d d′) over one component's histories, where d is a history's mean less the
   * estimate's.
   */
  readonly componentSums: RecordLayout<{ probability: Scalar; gap: Vector; spread: Moments }>;
  readonly estimate: RecordLayout<{
    mean: Vector;
    variance: Vector;
    probabilities: Vector;
    covariance: Matrix;
    /** 1 for an output that is still diffuse. */
    unknown: Vector;
    componentSums: List<Layouts['componentSums']>;
  }>;
  /** One period's. `singular` is 0, or an observable's index + 1. The numbers of faulty formulas follow those. */
  readonly result: RecordLayout<{
    logDensity: Scalar;
    singular: Scalar;
    nis: Vector;
    diffuse: DiffuseLayouts['result'];
    estimates: List<Layouts['estimate']>;
  }>;
}

/** Layouts are remembered, since they are asked for with every pack of samples. */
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

  const ifDiffuse = (size: number): number => (shape.diffuse > 0 ? size : 0);
  const diffuse = diffuseLayouts(shape);
  const formulas = formulaLayouts(shape.formulas, observables, regimes);
  const moments = (o: number): Moments =>
    shape.covariances ? symmetricLayout(o) : vectorLayout(shape.variances ? o : 0);
  const deltaIfVariances = shape.variances ? shape.diffuse : 0;
  const unknown = vectorLayout(shape.variances ? ifDiffuse(outputs) : 0);
  const nis = vectorLayout(shape.nis ? 1 : 0);
  const state = vectorLayout(carried);
  const outputIfVariances = vectorLayout(shape.variances ? outputs : 0);
  const intercept = byBlock(vectorLayout);
  const gaussian = recordLayout({
    mean: state,
    covariance: symmetricLayout(carried),
    diffuse: diffuse.part,
  });
  const loadings = recordLayout({
    previous: state,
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
    unknown,
    componentSums: listLayout(shape.components, componentSums),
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
      oo: moments(outputs),
      diffuse: byBlock((rows) => matrixLayout(ifDiffuse(rows), shape.diffuse)),
    }),
    observations: vectorLayout(observables),
    transition: matrixLayout(regimes, regimes),
    gaussian,
    weights: recordLayout({
      prior: scalarLayout,
      posterior: scalarLayout,
      regression: formulas.regression,
      moves: formulas.moves,
    }),
    formulas,
    updated: recordLayout({ state: gaussian, singular: scalarLayout, nis, folding: diffuse.folding }),
    message: recordLayout({
      r: state,
      N: symmetricLayout(shape.variances ? carried : 0),
      delta: vectorLayout(shape.diffuse),
      deltaCovariance: symmetricLayout(deltaIfVariances),
      deltaUnknown: symmetricLayout(deltaIfVariances),
      cross: matrixLayout(deltaIfVariances > 0 ? carried : 0, deltaIfVariances),
      logRatio: scalarLayout,
    }),
    loadings,
    historyEstimate: recordLayout({
      logProbability: scalarLayout,
      loadings,
      mean: shape.formulas?.equations ? vectorLayout(outputs) : outputIfVariances,
      variance: moments(outputs),
      unknown,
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
      nis,
      diffuse: diffuse.result,
      estimates: listLayout(shape.estimates.length, estimate),
    }),
  };
}

/** The offset of the noise blocks among the parameters. They follow the floors and the dynamics. */
export function noiseOffset(shape: Shape, layouts: Layouts): number {
  return layouts.floors.size + shape.dynamics * layouts.dynamics.size;
}

/** The dynamics and the regimes' noise blocks. Where they vary, those of each later period follow the starts' blocks. */
export function periodSize(shape: Shape, layouts: Layouts): number {
  return shape.dynamics * layouts.dynamics.size + shape.regimes * layouts.noise.size;
}
