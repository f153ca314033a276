// Whether a config's posterior can be sampled, and by how large a population.
import { InputError } from '../../runtime/errors.js';
import { quote } from '../../runtime/names.js';
import { withCommas } from '../../runtime/sizes.js';
import type { EstimatedParameter } from '../parameters.js';
import { IMPORTANCE_DRAWS, type SamplerSettings } from '../samplers/smc.js';
import { tidyName } from './parameters.js';
import type { Config } from './read.js';
import { MAX_PARTICLES, MIN_PARTICLES } from './schema.js';

/** Numbers that the runs hold at their end, all of which go into one checkpoint. */
const MAX_HELD = 12_000_000;
const FEWEST_RESAMPLED = 10;
const [USUAL_PARTICLES, PARTICLES_PER_PARAMETER] = [2500, 250];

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

/** `asked` is the option, which overrules the config. */
export function readSampler(
  config: Config,
  parameters: readonly EstimatedParameter[],
  { seed, particles: asked }: { seed: number | string; particles?: number },
): SamplerSettings {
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
  return { seed, runs, particles, steps };
}
