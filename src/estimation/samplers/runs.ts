// The independent runs, advanced together so that the engine's batches are wide.
import { tabulate } from '../../numerics/linear-algebra.js';
import { IMPORTANCE_DRAWS, init, step, type RunState, type SamplerSettings } from './smc.js';
import type { ParticleMove } from './move.js';
import type { Target } from './target.js';

/** What the exponent is taken to grow by in a stage, until two stages have shown it. */
const FIRST_GROWTH = 2;

export const initRuns = ({ runs }: SamplerSettings, move: ParticleMove): RunState[] =>
  tabulate(runs, (index) => init(index, move));

export const haveEnded = (runs: readonly RunState[]): boolean => runs.every(({ phase }) => phase === 'ended');

/** One step of every run, in one batch. */
export async function stepRuns(
  runs: readonly RunState[],
  target: Target,
  settings: SamplerSettings,
  move: ParticleMove,
): Promise<RunState[]> {
  const steps = runs.map((run) => step(run, target, settings, move));
  const evaluated = await target.evaluate(steps.flatMap(({ positions }) => positions));
  return steps.map(({ positions, finish }) => finish(evaluated.splice(0, positions.length)));
}

/** Guesses the number of evaluations before any is made. There tend to be as many stages as parameters. */
export function expectedEvaluations({ runs, particles }: SamplerSettings, parameters: number): number {
  return runs * particles * (1 + parameters + IMPORTANCE_DRAWS);
}

/** The share of a run's evaluations that is behind it, if the exponent goes on growing as it has. */
export function shareDone(run: RunState, settings: SamplerSettings): number {
  const { exponents, particles, importance } = run;
  if (exponents.length === 0) return 0;
  const [exponent, before] = [exponents[exponents.length - 1], exponents.at(-2)];
  const growth = before === undefined ? FIRST_GROWTH : Math.min(Math.max(exponent / before, 1.05), 3);
  const stagesLeft = Math.ceil(-Math.log(exponent) / Math.log(growth));
  const done = exponents.length + Math.min(particles.length / settings.particles, 1);
  const total = 1 + exponents.length + stagesLeft + IMPORTANCE_DRAWS;
  return (done + importance.drawn / settings.particles) / total;
}
