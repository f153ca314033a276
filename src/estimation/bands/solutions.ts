// Solves a model at all draws, for its impulse responses. A circuit does that in lanes, and the plain method takes
// the models that it cannot express and the draws that it cannot judge.
import { solveHeld } from '../../analysis/feedback.js';
import { Circuit, OversizedCircuit } from '../../kernels/circuit/circuit.js';
import { circuitPrograms } from '../../kernels/circuit/program.js';
import type { CircuitTask, Engine } from '../../kernels/engine.js';
import type { Model, Solution } from '../../models/model.js';
import { preparedOf } from '../../models/variants.js';
import type { Rows } from '../../numerics/algebra.js';
import { ONE, ZERO, type Node } from '../../numerics/graph/index.js';
import { indices, type Vector } from '../../numerics/linear-algebra.js';
import { unlessRefused } from '../../runtime/errors.js';
import type { Monitoring } from '../../runtime/progress.js';
import type { RegimeMatrices } from '../../system/system.js';
import { systemOnNodes } from '../lanes/system.js';
import { checkRoom, visitDraws } from './bands.js';
import { parametersAt, type ModelDraws } from './draws.js';

/** One entry of a matrix has a value for each draw, or nothing if it is 0 in all. */
export type Entry = Float64Array | undefined;

/** One regime's slopes. The one row of `scales` turns a state's change into levels, where some states are logs. */
export type Slopes<Value> = Readonly<Record<'T' | 'R' | 'Z' | 'scales', Rows<Value>>>;

export interface SolvedDraws {
  /** The solution at one draw, which has the names and the sizes. */
  readonly reference: Solution;
  readonly regimes: readonly Slopes<Entry>[];
  /** The number of draws that have a solution, and of those that were solved in lanes. */
  readonly draws: number;
  readonly inLanes: number;
}

/** Fewer draws are solved one by one before a circuit has been written and compiled. */
const FEWEST_IN_LANES = 32;
/** Lanes that miss the plain solution of the first draw by more than this are not used. */
const AGREEMENT = 1e-7;

function slopesOf<Value>(matrices: readonly RegimeMatrices<Value>[], scales?: Rows<Value>): Slopes<Value>[] {
  return matrices.map(({ T, R, Z }, regime) => ({ T, R, Z, scales: scales ? [scales[regime]] : [] }));
}

const plainSlopes = ({ system, levelScales }: Solution): Slopes<number>[] =>
  slopesOf(system.matrices, levelScales);

const listEntries = <Value>(regimes: readonly Slopes<Value>[]): Value[] =>
  regimes.flatMap(({ T, R, Z, scales }) => [...T, ...R, ...Z, ...scales].flat());

/** Gives nothing for a model that must stay on numbers. `places` has each entry's place among the outputs. */
function writeCircuit(
  drawn: ModelDraws,
  reference: Solution,
): (Pick<CircuitTask, 'circuit' | 'output'> & { places: (number | undefined)[] }) | undefined {
  const { model, names } = drawn;
  const own = parametersAt(drawn, 0);
  const parameters = new Map(Object.entries({ ...model.recipe.changes.parameters, ...own }));
  const circuit = new Circuit(names.length);
  const solution = model.solve({ keep: [], impatient: true, parameters: own });
  const dynamics = systemOnNodes(circuit, preparedOf(model), names, { parameters, solution })?.dynamics;
  if (!dynamics) return undefined;
  const scales =
    reference.levelScales &&
    dynamics.steadyState?.map((point) =>
      point.map((value, state): Node => (dynamics.isLog?.[state] ? circuit.graph.unary('exp', value) : ONE)),
    );
  const entries = listEntries(slopesOf(dynamics.matrices, scales));
  const nodes = [...new Set(entries)].filter((node) => node !== ZERO);
  const placeOf = new Map(nodes.map((node, place) => [node, place]));
  const output = { memory: 'slopes', size: nodes.length };
  return {
    circuit: circuitPrograms(circuit, [{ memory: output.memory, start: 0, nodes }]),
    output,
    places: entries.map((node) => placeOf.get(node)),
  };
}

/** Gives the entries, and the draws that are left to the plain method. */
async function solveInLanes(
  drawn: ModelDraws,
  engine: Engine,
  { signal }: Monitoring,
): Promise<{ reference: Solution; entries: Entry[]; open: number[] } | undefined> {
  const { model, values: draws } = drawn;
  if (!engine.runCircuit || draws.length < FEWEST_IN_LANES || model.regressors.length + model.lags.length > 0)
    return undefined;
  const reference = unlessRefused(() =>
    model.solve({ purpose: 'simulation', parameters: parametersAt(drawn, 0) }),
  );
  let written: ReturnType<typeof writeCircuit>;
  try {
    written = reference && unlessRefused(() => writeCircuit(drawn, reference));
  } catch (error) {
    if (!(error instanceof OversizedCircuit)) throw error;
  }
  if (!reference || !written) return undefined;
  const { places, ...task } = written;
  checkRoom(draws.length, places.filter((place) => place !== undefined).length);
  const { values, faults } = await engine.runCircuit({ ...task, draws, signal });
  // The plain method may give different values to entries that share a node, so each has its own copy.
  const entries = places.map((place) => (place === undefined ? undefined : values[place].slice()));
  const expected = listEntries(plainSlopes(reference));
  const agrees = (value: number, at: number): boolean =>
    Math.abs(value - (entries[at]?.[0] ?? 0)) <= AGREEMENT * Math.max(1, Math.abs(value));
  if (expected.length !== entries.length || !expected.every(agrees)) return undefined;
  return { reference, entries, open: indices(draws.length).filter((draw) => faults[draw] >= 0) };
}

/** The `regressors` are held for ever. Draws that have no solution are left out, with a warning. */
export async function solveAll(
  drawn: ModelDraws,
  engine: Engine,
  options: Monitoring & { readonly regressors?: Vector },
): Promise<SolvedDraws> {
  const count = drawn.values.length;
  const inLanes = await solveInLanes(drawn, engine, options);
  const { entries = [], open = indices(count) } = inLanes ?? {};
  let reference = inLanes?.reference;
  function solvePlainly(model: Model, draw: number): void {
    const solution = solveHeld(model, options.regressors);
    const own = listEntries(plainSlopes(solution));
    if (!reference) checkRoom(count, own.filter((value) => value !== 0).length);
    reference ??= solution;
    own.forEach((value, at) => {
      if (value !== 0 || entries[at]) (entries[at] ??= new Float64Array(count))[draw] = value;
    });
  }
  const failed = await visitDraws(drawn, open, solvePlainly, options);

  let next = 0;
  const solved = (entry: Entry): Entry =>
    failed.size > 0 ? entry?.filter((_, draw) => !failed.has(draw)) : entry;
  const fill = (matrix: Rows<number>): Rows<Entry> =>
    matrix.map((row) => row.map(() => solved(entries[next++])));
  return {
    reference: reference!,
    regimes: plainSlopes(reference!).map(({ T, R, Z, scales }) => ({
      T: fill(T),
      R: fill(R),
      Z: fill(Z),
      scales: fill(scales),
    })),
    draws: count - failed.size,
    inLanes: count - open.length,
  };
}
