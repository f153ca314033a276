// Evaluates draws through a model's circuit, which takes them from their values to the filter's inputs and back.
import type { PreparedData } from '../../analysis/prepare.js';
import { Circuit, OversizedCircuit } from '../../kernels/circuit/circuit.js';
import { circuitPrograms, type CircuitPrograms } from '../../kernels/circuit/program.js';
import type { DrawTask } from '../../kernels/engine.js';
import { dataNames } from '../../models/file/specification.js';
import type { Solution } from '../../models/model.js';
import { preparedOf } from '../../models/variants.js';
import { indices, pick } from '../../numerics/linear-algebra.js';
import { unlessRefused, type SolutionFailure } from '../../runtime/errors.js';
import { lazy } from '../../runtime/lazy.js';
import type { SwitchingSystem } from '../../system/system.js';
import { packCircuit } from '../lanes/packing.js';
import { systemOnNodes } from '../lanes/system.js';
import { REJECTION_LABELS, type Rejection } from '../rejections.js';
import { likelihoodTask, observationsOf, type Evaluated, type Filtering } from './filter-systems.js';
import { isRejection, solveDraws, valuesByName, type Draw, type LikelihoodProblem } from './solve-draws.js';

export interface Lanes {
  readonly circuit: CircuitPrograms;
  /** A draw is filtered with each in turn, until one gives its likelihood. */
  readonly outlines: readonly object[];
  /** This is the system at the reference draw. */
  readonly system: SwitchingSystem;
}

function lanesOf(problem: LikelihoodProblem, { values, data }: Draw, solution: Solution): Lanes | undefined {
  const model = preparedOf(problem.model);
  const regressors = dataNames(model.specification);
  const parameters = new Map([
    ...Object.entries({ ...problem.model.recipe.changes.parameters, ...valuesByName(problem, values) }),
    ...regressors.map((name, at) => [name, data.regressors![0][at]] as const),
  ]);
  const circuit = new Circuit(values.length, regressors.length + (data.allowed?.[0].length ?? 0));
  const nodes = unlessRefused(() =>
    systemOnNodes(circuit, model, problem.modelNames, { parameters, solution }),
  );
  const { system } = solution;
  if (!nodes || String(nodes.initial.diffuse) !== String(system.initial.diffuse)) return undefined;
  const { outlines, outputs } = packCircuit(
    circuit,
    nodes,
    likelihoodTask({ ...problem, data }, [system]),
    regressors.length,
  );
  return { circuit: circuitPrograms(circuit, outputs), outlines, system };
}

/** The lanes serve all data that are as long and have gaps in the same series. Some models have none. */
export function writeLanes(
  problem: LikelihoodProblem,
  reference: Draw,
  solution: Solution,
): Lanes | undefined {
  try {
    return lanesOf(problem, reference, solution);
  } catch (error) {
    if (error instanceof OversizedCircuit) return undefined;
    throw error;
  }
}

const flatRegressors = new WeakMap<PreparedData, Float64Array>();

/** With known regimes, each row ends in a 1 for every joint regime that they rule out, and a 0 for the others. */
function regressorsOf(data: PreparedData): Float64Array {
  if (!flatRegressors.has(data)) {
    const { regressors, allowed } = data;
    const rows = allowed?.map((row, period) => [
      ...(regressors?.[period] ?? []),
      ...row.map((may) => Number(!may)),
    ]);
    flatRegressors.set(data, Float64Array.from((rows ?? regressors ?? []).flat()));
  }
  return flatRegressors.get(data)!;
}

function joined(parts: readonly ArrayLike<number>[]): Float64Array {
  const all = new Float64Array(parts.length * parts[0].length);
  let next = 0;
  for (const part of parts) for (let at = 0; at < part.length; at++) all[next++] = part[at];
  return all;
}

/** Draws on the same data share one copy of them. */
function inputsOf(
  draws: readonly Draw[],
): Pick<DrawTask, 'samples' | 'parameters' | 'observations' | 'regressors' | 'dataSets'> {
  const places = new Map<PreparedData, number>();
  const dataSets = new Int32Array(draws.length);
  draws.forEach(
    ({ data }, draw) => (dataSets[draw] = places.get(data) ?? places.set(data, places.size).size - 1),
  );
  const distinct = [...places.keys()];
  return {
    samples: draws.length,
    parameters: joined(draws.map(({ values }) => values)),
    observations: observationsOf(distinct),
    regressors: distinct.length > 1 ? joined(distinct.map(regressorsOf)) : regressorsOf(distinct[0]),
    dataSets,
  };
}

/** Few reasons are ever read, so the plain method puts one into words only then. */
function rejectionOf(problem: LikelihoodProblem, draw: Draw, cause: SolutionFailure): Rejection {
  const kept = { ...draw, values: [...draw.values] };
  const reason = lazy(() => {
    const [solved] = solveDraws(problem, [kept]);
    return isRejection(solved) ? solved.reason : `the draw was rejected: ${REJECTION_LABELS[cause]}.`;
  });
  return {
    cause,
    get reason() {
      return reason();
    },
  };
}

/** Gives nothing for a draw that is left to the plain method, and no gradient where that is not finite. */
export async function evaluateInLanes(
  { problem, engine, signal }: Filtering,
  { circuit, outlines, system }: Lanes,
  draws: readonly Draw[],
  gradient: boolean,
): Promise<(Evaluated | undefined)[]> {
  const found = new Array<Evaluated | undefined>(draws.length).fill(undefined);
  const { filter, skip } = problem;
  const width = circuit.plan.parameters;
  let open = indices(draws.length);
  for (const outline of outlines) {
    if (open.length === 0) break;
    const task = likelihoodTask({ filter, skip, data: draws[0].data }, [system]);
    const output = await engine.evaluateDraws!({
      ...task,
      ...inputsOf(pick(draws, open)),
      circuit,
      outline,
      gradient,
      signal,
    });
    open = open.filter((draw, sample) => {
      const [logLikelihood, fault] = [output.logLikelihoods[sample], output.faults[sample]];
      const cause = fault >= 0 && circuit.plan.faults[fault].cause;
      if (cause) found[draw] = { outcome: rejectionOf(problem, draws[draw], cause) };
      if (Number.isNaN(logLikelihood)) return fault < 0;
      const slopes = gradient && Array.from(output.gradients.subarray(sample * width, (sample + 1) * width));
      found[draw] =
        slopes && slopes.every(Number.isFinite)
          ? { outcome: logLikelihood, gradient: slopes }
          : { outcome: logLikelihood };
      return false;
    });
  }
  return found;
}
