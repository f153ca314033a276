// Chooses the methods that a config leaves open, and runs them one after another.
import { sum } from '../../numerics/linear-algebra.js';
import { expectedEvaluations } from '../samplers/runs.js';
import { summarise, type Estimation } from '../summary.js';
import { expectedChainGradients, sampleByChains } from './chains.js';
import { expectedGradients, runClimbs } from './climbs.js';
import { colonyFindings, gradientFindings } from './findings.js';
import { during, type Job } from './job.js';
import { expectedSmoothing, withPosterior } from './sampling.js';
import { sampleByTempering } from './tempering.js';

/** An exact gradient costs about this many likelihoods. */
const GRADIENT_COST = 3;
/** The polish of the gradient searches' modes takes about this share of their time. */
const POLISH_SHARE = 0.03;

export async function carryOut(job: Job): Promise<Estimation> {
  const { search, sampler, problem } = job.plan;
  const count = problem.parameters.length;
  const isExact = count > 0 && (await job.posterior.gradientMethod()) === 'exact';
  const byGradient = count > 0 && (search.method ?? (isExact ? 'gradient' : 'bee-colony')) === 'gradient';
  const byChains = sampler !== undefined && (sampler.method ?? (isExact ? 'hmc' : 'smc')) === 'hmc';
  // The chains need gradient searches for their modes, at least one for each run.
  const searches = Math.max(byGradient ? search.colonies.length : 0, byChains ? sampler.hmc.runs : 0);

  const gradientCost = isExact ? GRADIENT_COST : 2 * count;
  const climbing = searches * expectedGradients(search.gradient, count) * gradientCost;
  const costs = [
    climbing,
    byGradient
      ? POLISH_SHARE * climbing
      : 1 + sum(search.colonies.map((one) => 2 * one.sources * one.cycles)),
    byChains
      ? expectedChainGradients(sampler.hmc) * gradientCost
      : sampler
        ? expectedEvaluations(sampler.smc, count)
        : 0,
    sampler ? expectedSmoothing(job.plan, sampler.hmc.runs) : 0,
  ];
  const [climbJob, modeJob, samplerJob, smoothingJob] = costs.map((_, part) =>
    during(job, sum(costs.slice(0, part)) / sum(costs), sum(costs.slice(0, part + 1)) / sum(costs)),
  );

  const climbed =
    searches > 0 ? await runClimbs(climbJob, searches, byGradient ? 'search' : 'climbs') : undefined;
  const findings = byGradient ? await gradientFindings(modeJob, climbed!) : await colonyFindings(modeJob);
  const estimation = await summarise(job, findings);
  if (!sampler) return estimation;
  const sampled = byChains
    ? await sampleByChains(samplerJob, sampler.hmc, climbed!.modes)
    : await sampleByTempering(samplerJob, sampler.smc);
  return withPosterior(estimation, smoothingJob, sampled);
}
