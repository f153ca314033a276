import { workerData } from 'piscina';
import { openEngine } from '../../kernels/selection/choose.js';
import type { Engine } from '../../kernels/engine.js';
import { modelFromRecipe } from '../../models/load.js';
import type { ModelRecipe, ParameterValues } from '../../models/model.js';
import { filterSystems, type LikelihoodProblem, type Outcome } from './filter-systems.js';
import { solveDraws, type Solved } from './solve-draws.js';

export interface WorkerData extends Omit<LikelihoodProblem, 'model'> {
  readonly recipe: ModelRecipe;
}

const { recipe, ...setting } = workerData as WorkerData;
const problem = { ...setting, model: modelFromRecipe(recipe) };
let engine: Promise<Engine> | undefined;

export default function solve(draws: readonly ParameterValues[]): Solved[] {
  return solveDraws(problem.model, draws, problem.data.regressors);
}

export async function solveAndFilter(draws: readonly ParameterValues[]): Promise<Outcome[]> {
  engine ??= openEngine({ engine: 'wasm', threads: 1 });
  return filterSystems(problem, solve(draws), await engine);
}
