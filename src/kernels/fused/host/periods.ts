// Where matrices vary, each period has dynamics and noise blocks of its own. They are worked out for all periods at once.
import { indices, pick, tabulate, type Matrix } from '../../../numerics/linear-algebra.js';
import { isConstant, valueIn, varyingDot, type Varying } from '../../../numerics/varying.js';
import { varyingEquations, type VaryingMatrices } from '../../../system/schedule.js';
import type { SwitchingSystem } from '../../../system/system.js';
import { listLayout, type ValueOf } from '../../codegen/records.js';
import { periodSize, type Layouts } from '../layouts.js';
import { mapBlocks, type Blocks } from './centring.js';
import type { KernelStructure } from './structure.js';

/** An `Equation` of `regression.ts` on the carried states, whose values vary by period. */
interface VaryingEquation {
  readonly intercept: Varying;
  readonly coefficients: readonly Varying[];
  readonly noise: readonly Varying[];
}

/** A system's regressions in every period. */
export interface PeriodBlocks {
  /** Each W_yy that some regime has after the first period. */
  readonly observableCovariances: readonly Matrix[];
  /** Writes the periods after the first, from `start` on. With `centres`, they are about deviations from those. */
  write(target: Float64Array, start: number, centres?: Blocks<number>): void;
}

function regress(
  { c_y, Z, g, c_alpha, T, R }: VaryingMatrices,
  carried: readonly number[],
  outputs: readonly number[],
): Blocks<VaryingEquation> {
  const columnsOf = (matrix: VaryingMatrices['T'], columns: readonly number[]): Varying[][] =>
    columns.map((column) => matrix.map((row) => row[column]));
  const [lags, shocks] = [columnsOf(T, carried), columnsOf(R, indices(R.at(0)?.length ?? 0))];
  const state = (index: number): VaryingEquation => ({
    intercept: c_alpha[index],
    coefficients: pick(T[index], carried),
    noise: [...R[index], ...g[0].map(() => 0)],
  });
  const y = Z.map((loadings, row) => ({
    intercept: varyingDot(loadings, c_alpha, c_y[row]),
    coefficients: lags.map((column) => varyingDot(loadings, column, 0)),
    noise: [...shocks.map((column) => varyingDot(loadings, column, 0)), ...g[row]],
  }));
  return { x: carried.map(state), y, o: outputs.map(state) };
}

const covarianceOf = (left: VaryingEquation, right: VaryingEquation): Varying =>
  varyingDot(left.noise, right.noise, 0);

function observableCovariances({ y }: Blocks<VaryingEquation>, length: number): Matrix[] {
  const yy = y.map((row) => y.map((column) => covarianceOf(row, column)));
  const periods = yy.every((row) => row.every(isConstant)) ? 1 : length - 1;
  return tabulate(periods, (index) => yy.map((row) => row.map((value) => valueIn(value, index + 1))));
}

/** The noise block, with `numberOf` each value in its place. Only the lower triangle of a symmetric block is read. */
function noiseBlock(
  equations: Blocks<VaryingEquation>,
  intercepts: Blocks<Varying>,
  { covariances, diffuse }: KernelStructure['shape'],
  numberOf: (value: Varying) => number,
): ValueOf<Layouts['noise']> {
  const { x, y, o } = equations;
  const entry = (left: VaryingEquation, right: VaryingEquation): number =>
    numberOf(covarianceOf(left, right));
  const between = (rows: VaryingEquation[], columns: VaryingEquation[]): Matrix =>
    rows.map((row, at) =>
      (rows === columns ? columns.slice(0, at + 1) : columns).map((column) => entry(row, column)),
    );
  const noLoadings = Array<number>(diffuse).fill(numberOf(0));
  return {
    xx: between(x, x),
    xy: between(x, y),
    yy: between(y, y),
    ox: between(o, x),
    oy: between(o, y),
    oo: covariances ? between(o, o) : o.map((row) => entry(row, row)),
    intercept: mapBlocks(intercepts, numberOf),
    diffuse: mapBlocks(equations, () => noLoadings),
  };
}

function interceptsOf(
  equations: Blocks<VaryingEquation>,
  centres: Blocks<number> | undefined,
): Blocks<Varying> {
  const of = (block: keyof Blocks<number>): Varying[] =>
    equations[block].map(({ intercept, coefficients }, row) =>
      centres ? varyingDot([...coefficients, -1], [...centres.x, centres[block][row]], intercept) : intercept,
    );
  return { x: of('x'), y: of('y'), o: of('o') };
}

export function periodBlocks(
  system: SwitchingSystem,
  { shape, lagged, carried, outputs, dynamicsOf }: KernelStructure,
  layouts: Layouts,
  length: number,
): PeriodBlocks {
  const regimes = varyingEquations(system, length).map((own) => regress(own, pick(lagged, carried), outputs));

  function write(target: Float64Array, start: number, centres?: Blocks<number>): void {
    // One period is laid out with a number for each value, which tells where that value goes in all of them.
    const values: Varying[] = [];
    const numberOf = (value: Varying): number => values.push(value) - 1;
    const size = periodSize(shape, layouts);
    const numbers = new Float64Array(size);
    const dynamics = indices(shape.dynamics).map((which) => {
      const equations = regimes[dynamicsOf.indexOf(which)];
      return {
        A: mapBlocks(equations, ({ coefficients }) => coefficients.map(numberOf)),
        B: mapBlocks(equations, () => []),
      };
    });
    const noises = regimes.map((equations) =>
      noiseBlock(equations, interceptsOf(equations, centres), shape, numberOf),
    );
    listLayout(shape.dynamics, layouts.dynamics).write(numbers, 0, dynamics);
    listLayout(shape.regimes, layouts.noise).write(numbers, shape.dynamics * layouts.dynamics.size, noises);

    numbers.forEach((number, place) => {
      const value = values[number];
      if (value === 0) return;
      for (let period = 1, at = start + place; period < length; period++, at += size)
        target[at] = valueIn(value, period);
    });
  }

  return {
    observableCovariances: regimes.flatMap((equations) => observableCovariances(equations, length)),
    write,
  };
}
