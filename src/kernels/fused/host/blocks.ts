// A system's equations and starts as the blocks of `layouts.ts`, on numbers or on the nodes of a circuit.
import { zerosIn, type Algebra, type Rows } from '../../../numerics/algebra.js';
import { indices } from '../../../numerics/linear-algebra.js';
import { withFiniteStart } from '../../../system/diffuse.js';
import type { RegimeMatrices, SystemCore } from '../../../system/system.js';
import type { Branching } from '../../filters/family.js';
import type { Filter } from '../../filters/filters.js';
import { mapBlocks, type Blocks } from './centring.js';
import type { Gaussian } from './history-starts.js';
import { regressOnCurrent, type Equation, type Regression } from './regression.js';
import { listStarts } from './starts.js';
import type { KernelStructure, Line } from './structure.js';

/** What the blocks of one system are worked out with. */
export interface BlockContext<Value> {
  readonly algebra: Algebra<Value>;
  readonly structure: KernelStructure<Value>;
  /** The system's place in the task that the structure was found in. */
  readonly index: number;
}

export type DynamicsBlock<Value> = Record<'A' | 'B', Blocks<Value[]>>;

interface Covariances<Value> extends Record<'xx' | 'xy' | 'yy' | 'ox' | 'oy', Rows<Value>> {
  readonly oo: readonly Value[] | Rows<Value>;
}

export interface NoiseBlock<Value> extends Covariances<Value> {
  readonly intercept: Blocks<Value>;
  /** [diffuse value] for each equation. */
  readonly diffuse: Blocks<Value[]>;
}

function equationsOf<Value>(
  { lagged, carried, outputs }: KernelStructure<Value>,
  regression: Regression<Value>,
): Blocks<Equation<Value>> {
  return {
    x: carried.map((position) => regression.state(lagged[position])),
    y: [...regression.observables],
    o: outputs.map((state) => regression.state(state)),
  };
}

/** Gives the moments of the equations' values, from those of what they are regressed on. */
function momentsOf<Value>(
  { algebra, structure }: BlockContext<Value>,
  equations: Blocks<Equation<Value>>,
  given: Pick<Gaussian<Value>, 'mean'> & Partial<Gaussian<Value>>,
): Omit<NoiseBlock<Value>, 'diffuse'> {
  type Row = Equation<Value> & { readonly spread: readonly Value[] };
  const { x, y, o } = mapBlocks(equations, (equation): Row => ({
    ...equation,
    spread: given.covariance?.map((row) => algebra.dot(row, equation.coefficients)) ?? [],
  }));
  const covariance = (left: Row, right: Row): Value =>
    algebra.add(algebra.dot(left.noise, right.noise), algebra.dot(left.spread, right.coefficients));
  // Only the lower triangle of a symmetric block is read.
  const between = (rows: Row[], columns: Row[]): Rows<Value> =>
    rows.map((row, at) =>
      (rows === columns ? columns.slice(0, at + 1) : columns).map((column) => covariance(row, column)),
    );
  const { varyingIntercepts, covariances } = structure.shape;
  return {
    intercept: mapBlocks(equations, ({ intercept, coefficients }) =>
      algebra.add(varyingIntercepts ? algebra.zero : intercept, algebra.dot(coefficients, given.mean)),
    ),
    xx: between(x, x),
    xy: between(x, y),
    yy: between(y, y),
    ox: between(o, x),
    oy: between(o, y),
    oo: covariances ? between(o, o) : o.map((row) => covariance(row, row)),
  };
}

/** Gives the blocks of a period after the first, from each regime's regression. */
export function laterBlocks<Value>(
  context: BlockContext<Value>,
  regressions: readonly Regression<Value>[],
): { dynamics: DynamicsBlock<Value>[]; noises: NoiseBlock<Value>[] } {
  const { algebra, structure, index } = context;
  const regimes = regressions.map((regression) => equationsOf(structure, regression));
  const lines = new Map<number, Line<Value>>(
    structure.revealedStates.map(({ position, lines }) => [position, lines[index]]),
  );
  // All that the kernel does not carry is known: the offsets of the revealed states.
  const mean = structure.lagged.map((_, position) => lines.get(position)?.offset ?? algebra.zero);
  const noLoadings = zerosIn(algebra, structure.shape.diffuse);
  return {
    dynamics: indices(structure.shape.dynamics).map((which) => {
      const equations = regimes[structure.dynamicsOf.indexOf(which)];
      return {
        A: mapBlocks(equations, ({ coefficients }) =>
          structure.carried.map((position) => coefficients[position]),
        ),
        B: mapBlocks(equations, ({ coefficients }) =>
          [...lines].map(([position, { slope }]) => algebra.multiply(slope, coefficients[position])),
        ),
      };
    }),
    noises: regimes.map((equations) => ({
      ...momentsOf(context, equations, { mean }),
      diffuse: mapBlocks(equations, () => noLoadings),
    })),
  };
}

/**
 * Gives the block and the probability of each start. `first` holds the first period's equations in both forms, and
 * `deviation` is the system's `diffuseDeviation`.
 */
export function startBlocks<Value>(
  context: BlockContext<Value>,
  system: SystemCore<Value>,
  deviation: number,
  first: {
    readonly matrices: readonly RegimeMatrices<Value>[];
    readonly regressions: readonly Regression<Value>[];
  },
  { filter, counts }: { readonly filter: Filter; readonly counts: Branching },
): { noises: NoiseBlock<Value>[]; probabilities: Value[] } {
  const { algebra, structure } = context;
  const isLagged = system.initial.period === 0;
  const starts = listStarts(withFiniteStart(system, algebra), structure.lagged, filter, counts, algebra);
  const regressions = isLagged
    ? first.regressions
    : first.matrices.map((own) => regressOnCurrent(own, algebra));
  const regimes = regressions.map((regression) => equationsOf(structure, regression));
  const positions = (system.initial.diffuse ?? []).map((state) =>
    isLagged ? structure.lagged.indexOf(state) : state,
  );
  const onDiffuse = ({ coefficients }: Equation<Value>): Value[] =>
    indices(structure.shape.diffuse).map((at) =>
      positions[at] >= 0
        ? algebra.multiply(algebra.constant(deviation), coefficients[positions[at]])
        : algebra.zero,
    );
  return {
    noises: starts.map((start, at) => {
      const equations = regimes[at % regimes.length];
      return { ...momentsOf(context, equations, start), diffuse: mapBlocks(equations, onDiffuse) };
    }),
    probabilities: starts.map(({ probability }) => probability),
  };
}

/** Gives one regime's intercepts in a period. A start for period 1 gives that period's states outright. */
export function interceptsOf<Value>(
  { algebra, structure }: BlockContext<Value>,
  { c_y, Z, c_alpha }: Pick<RegimeMatrices<Value>, 'c_y' | 'Z' | 'c_alpha'>,
  isStarted: boolean,
): Blocks<Value> {
  const drift = isStarted ? zerosIn(algebra, c_alpha.length) : c_alpha;
  return {
    x: structure.carried.map((position) => drift[structure.lagged[position]]),
    y: c_y.map((own, row) => algebra.add(own, algebra.dot(Z[row], drift))),
    o: structure.outputs.map((state) => drift[state]),
  };
}
