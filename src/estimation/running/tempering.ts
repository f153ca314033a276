// Runs sequential Monte Carlo to its end. One file holds all the runs, since they share their batches.
import { sum } from '../../numerics/linear-algebra.js';
import { withCheckpoints } from '../checkpoints.js';
import { summariseRuns } from '../diagnostics/posterior-figures.js';
import { addToTally, EMPTY_TALLY, type Tally } from '../rejections.js';
import { MIXTURE_MOVE } from '../samplers/move.js';
import { haveEnded, initRuns, shareDone, stepRuns } from '../samplers/runs.js';
import type { RunState, SamplerSettings } from '../samplers/smc.js';
import { createTarget } from '../samplers/target.js';
import { pathOf, resume, sideBySide, type Job } from './job.js';
import type { SamplerResult } from './sampling.js';

interface TemperingState {
  readonly runs: readonly RunState[];
  readonly tally: Tally;
}

function stageOf(runs: readonly RunState[]): string {
  const slowest = Math.min(...runs.map(({ exponents }) => exponents.at(-1) ?? 0));
  if (slowest === 0) return 'Drawing from the priors';
  return slowest < 1 ? `Tempering (exponent ${slowest.toPrecision(2)})` : 'Sampling the posterior';
}

export async function sampleByTempering(job: Job, settings: SamplerSettings): Promise<SamplerResult> {
  const { plan, posterior, onProgress } = job;
  const path = pathOf(job, `sampler-${settings.runs}`, settings);
  const [saved] = resume<TemperingState>(job, 'sampler', [path]);
  let { runs, tally } = saved ?? { runs: initRuns(settings, MIXTURE_MOVE), tally: EMPTY_TALLY };
  const target = createTarget(plan.problem, async (draws) => {
    const evaluations = await posterior.evaluate(draws);
    tally = addToTally(tally, evaluations);
    return evaluations;
  });

  await sideBySide(job, 1, (_, goOn) =>
    withCheckpoints<TemperingState, void>(path, async (keep) => {
      for (let done = 0; !haveEnded(runs);) {
        goOn();
        runs = await stepRuns(runs, target, settings, MIXTURE_MOVE);
        done = Math.max(done, sum(runs.map((run) => shareDone(run, settings))));
        onProgress?.({ stage: stageOf(runs), done, total: runs.length });
        await keep({ runs, tally });
      }
    }),
  );
  return { tally, ...(await summariseRuns(runs, target, posterior.names, settings)) };
}
