// Whether a config's posterior can be sampled, by which method, and by how large a population.
import { InputError } from '../../runtime/errors.js';
import { quote } from '../../runtime/names.js';
import { withCommas } from '../../runtime/sizes.js';
import type { EstimatedParameter } from '../parameters.js';
import { IMPORTANCE_DRAWS, type SamplerSettings } from '../samplers/smc.js';
import type { SamplerMethod } from '../posterior-result.js';
import type { ChainSettings } from '../samplers/chains/chains.js';
import { askedMethod } from './search.js';
import { tidyName } from '../../models/regime-values.js';
import type { Config } from './read.js';
import { MAX_PARTICLES, MIN_PARTICLES } from './schema.js';

/** Numbers that the runs hold at their end, all of which go into one checkpoint. */
const MAX_HELD = 12_000_000;
const FEWEST_RESAMPLED = 10;
const [USUAL_PARTICLES, PARTICLES_PER_PARAMETER] = [2500, 250];

/** Up to this many parameters, tempering from the priors is quick and needs no search to find the modes. */
const SMALL_MODEL = 15;
const [USUAL_CHAINS, USUAL_DRAWS, MOST_USUAL_DRAWS] = [8, 200, 900];
const OWN_KEYS = { smc: ['particles', 'steps'], hmc: ['chains', 'draws'] };

export interface SamplerPlan {
  /** This is absent where it depends on whether the model has an exact gradient. */
  readonly method?: SamplerMethod;
  readonly smc: SamplerSettings;
  readonly hmc: ChainSettings;
}

function checkPriors(config: Config, parameters: readonly EstimatedParameter[]): void {
  if (parameters.length === 0)
    config.refuse(['estimate'], 'nothing is estimated, so there is no posterior to sample.');
  const bare = parameters.find(({ prior }) => !prior);
  if (!bare) return;
  const key = [...(config.settings.estimate?.keys() ?? [])].find((one) => tidyName(one) === bare.name);
  config.refuse(
    key === undefined ? ['estimate'] : ['estimate', key],
    `a posterior needs a prior for every parameter, and ${quote(bare.name)} has none. For a flat one, give ` +
      '"prior: uniform" with "lower" and "upper", or in a .mod file uniform_pdf. ' +
      'The marginal likelihood depends on how wide that range is.',
  );
}

export function mostParticles(runs: number, parameters: number): number {
  return Math.min(Math.floor(MAX_HELD / (runs * (1 + IMPORTANCE_DRAWS) * (parameters + 2))), MAX_PARTICLES);
}

/** A run holds its chains' draws of about two basins. */
export function mostDraws(runs: number, chains: number, parameters: number): number {
  return Math.floor(MAX_HELD / (2 * runs * chains * (parameters + 3)));
}

function readChains(config: Config, parameters: number, seed: number | string): ChainSettings {
  const { runs, chains = USUAL_CHAINS, draws } = config.settings.sampler;
  const most = mostDraws(runs, chains, parameters);
  if (draws === undefined)
    return { seed, runs, chains, draws: USUAL_DRAWS, mostDraws: Math.min(MOST_USUAL_DRAWS, most) };
  if (draws > most) {
    const reason = `with these parameters, ${runs} runs of ${chains} chains can hold ${withCommas(most)} draws a chain, not ${withCommas(draws)}.`;
    config.refuse(['sampler', 'draws'], reason);
  }
  return { seed, runs, chains, draws, mostDraws: draws };
}

/** `asked` is the option, which overrules the config. */
export function readSampler(
  config: Config,
  parameters: readonly EstimatedParameter[],
  { seed, particles: asked }: { seed: number | string; particles?: number },
): SamplerPlan {
  checkPriors(config, parameters);
  if (asked !== undefined && !(Number.isInteger(asked) && asked >= MIN_PARTICLES && asked <= MAX_PARTICLES)) {
    const range = `from ${MIN_PARTICLES} to ${withCommas(MAX_PARTICLES)}`;
    throw new InputError(`particles: expected a whole number ${range}, but found ${quote(String(asked))}.`);
  }
  const { sampler } = config.settings;
  const { runs } = sampler;
  const most = mostParticles(runs, parameters.length);
  const usual = Math.min(Math.max(USUAL_PARTICLES, PARTICLES_PER_PARAMETER * parameters.length), most);
  const particles = asked ?? sampler.particles ?? usual;
  if (particles > most) {
    const reason = `with these parameters, ${runs} runs can hold ${withCommas(most)} particles each, not ${withCommas(particles)}.`;
    config.refuse(['sampler'], reason);
  }
  // More particles make the chains both more and longer.
  const steps = sampler.steps ?? Math.round(Math.sqrt(particles) / 2);
  if (particles < FEWEST_RESAMPLED * steps) {
    config.refuse(
      ['sampler'],
      `${steps} steps need at least ${FEWEST_RESAMPLED * steps} particles, not ${particles}.`,
    );
  }
  const method = asked === undefined ? askedMethod(config, 'sampler', OWN_KEYS) : 'smc';
  return {
    method: method ?? (parameters.length <= SMALL_MODEL ? 'smc' : undefined),
    smc: { seed, runs, particles, steps },
    hmc: readChains(config, parameters.length, seed),
  };
}
