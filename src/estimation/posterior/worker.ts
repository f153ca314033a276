import { workerData } from 'piscina';
import type { EngineOptions } from '../../kernels/engine.js';
import { openEngine } from '../../kernels/selection/choose.js';
import { modelFromRecipe } from '../../models/load.js';
import type { ModelRecipe } from '../../models/model.js';
import type { Vector } from '../../numerics/linear-algebra.js';
import { Evaluator } from './evaluator.js';
import type { Outcome } from './filter-systems.js';
import { solveDraws, type Draw, type LikelihoodProblem, type Solved } from './solve-draws.js';

export interface WorkerData extends Omit<LikelihoodProblem, 'model'> {
  readonly recipe: ModelRecipe;
  readonly references: readonly Vector[];
  readonly engine: EngineOptions;
}

/** A draw is sent without its data where those are the problem's own. */
export type SentDraw = Pick<Draw, 'values'> & Partial<Draw>;

const { recipe, references, engine: choice, ...setting } = workerData as WorkerData;
const problem = { ...setting, model: modelFromRecipe(recipe) };
let evaluator: Promise<Evaluator> | undefined;

const received = (draws: readonly SentDraw[]): Draw[] =>
  draws.map(({ values, data = problem.data }) => ({ values, data }));

export default function solve(draws: readonly SentDraw[]): Solved[] {
  return solveDraws(problem, received(draws));
}

export async function solveAndFilter(draws: readonly SentDraw[]): Promise<Outcome[]> {
  evaluator ??= openEngine(choice).then((engine) => new Evaluator({ problem, engine }, references));
  return (await evaluator).plainly(received(draws));
}
