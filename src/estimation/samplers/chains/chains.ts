// This folder samples a posterior mode by mode.
//
// The modes divide the positions into basins. In each run, a few Markov chains sample each basin and never leave it,
// so the basins' masses add up to the marginal likelihood however near the modes are. The chains of a basin warm up
// together: they share a step size, and a metric that is fitted to all of them. Each state follows from the one
// before and the seed alone, so chains that are resumed end in the same digits.
import { maximum, sum, tabulate, type Vector } from '../../../numerics/linear-algebra.js';
import { openStream, uniform, type Stream } from '../../../numerics/random.js';
import { logMassOf, type Mode } from '../../modes/laplace.js';
import type { Density, Site } from '../../unconstrained/density.js';
import { combined, logDensityUnder, squaredDistanceFrom, standardDraws } from '../../unconstrained/normal.js';
import type { ChainMove, Tuning } from './hamiltonian.js';
import { fitNormal } from './metric.js';

/** The metric is fitted after these transitions, each time to the last two thirds of the sites so far. */
const REFITS = [12, 32, 72];
export const WARM_UP = 88;
const AIMED_ACCEPTANCE = 0.8;
const [FIRST_STEP_SIZE, LARGEST_STEP_SIZE] = [0.3, 1.2];
const FEWEST_CHAINS = 2;
/** The basins are those of a mixture of t densities with these degrees of freedom. */
const DEGREES_OF_FREEDOM = 10;
/** For each draw, bridge sampling takes this many from its proposal, which need no gradient. */
const PROPOSED_PER_DRAW = 2;
const PROPOSED_AT_ONCE = 256;

export interface ChainSettings {
  readonly seed: number | string;
  readonly runs: number;
  /** Each run has this many chains in the heaviest basin, and fewer in the others. */
  readonly chains: number;
  /** Each chain keeps this many draws. */
  readonly draws: number;
  /** Chains that have not mixed go on, up to this many draws. */
  readonly mostDraws: number;
}

export type Draw = Omit<Site, 'gradient'>;

/** The chains of one run in one basin. */
export interface Chains extends Tuning {
  readonly run: number;
  readonly basin: number;
  readonly transitions: number;
  /** [chain] */
  readonly sites: readonly Site[];
  /** [transition][chain]: these are the sites of the warm-up, until the last metric has been fitted. */
  readonly visited: readonly (readonly Site[])[];
  /** [transition][chain]: these come after the warm-up, and so do the next two counts. */
  readonly draws: readonly (readonly Draw[])[];
  readonly accepted: number;
  readonly divergent: number;
  /** For each draw from the metric, this is the basin's log density less the metric's. Null stands for −∞. */
  readonly proposed: readonly (number | null)[];
}

export interface Basins {
  /** The heaviest comes first. */
  readonly modes: readonly Mode[];
  readonly density: Density;
  readonly settings: ChainSettings;
}

export function basinOf(modes: readonly Mode[], position: Vector): number {
  if (modes.length === 1) return 0;
  const power = (DEGREES_OF_FREEDOM + position.length) / 2;
  const logs = modes.map(
    ({ logDensity, normal }) =>
      logDensity - power * Math.log1p(squaredDistanceFrom(normal, position) / DEGREES_OF_FREEDOM),
  );
  return logs.indexOf(maximum(logs));
}

/** Leaves out each mode that would lie in another's basin, or take a heavier one into its own. That basin's chains sample it. */
export function withOwnBasins<Kept extends Mode>(modes: readonly Kept[]): Kept[] {
  return modes.reduce<Kept[]>((kept, mode) => {
    const more = [...kept, mode];
    return more.every(({ normal }, basin) => basinOf(more, normal.centre) === basin) ? more : kept;
  }, []);
}

/** A basin's chains go by the root of its mass. However many basins are heavy, they share twice the chains of one. */
export function countChains({ modes, settings }: Omit<Basins, 'density'>, basin: number): number {
  const shares = modes.map((mode) => Math.exp((logMassOf(mode) - logMassOf(modes[0])) / 2));
  return Math.max(
    Math.round((settings.chains * shares[basin]) / Math.max(sum(shares) / 2, 1)),
    FEWEST_CHAINS,
  );
}

export function initChains({ modes, settings }: Omit<Basins, 'density'>): Chains[] {
  const empty = {
    transitions: 0,
    sites: [],
    visited: [],
    draws: [],
    accepted: 0,
    divergent: 0,
    proposed: [],
  };
  return tabulate(settings.runs, (run) =>
    modes.map(({ normal }, basin) => ({
      run,
      basin,
      metric: normal,
      stepSize: FIRST_STEP_SIZE,
      reach: 1,
      ...empty,
    })),
  ).flat();
}

/** Draws from the Laplace approximation, and ever nearer to the mode where a draw is not fit to start from. */
async function firstSites(chains: Chains, basins: Basins, stream: Stream): Promise<Site[]> {
  const { logDensity, normal } = basins.modes[chains.basin];
  const [count, size] = [countChains(basins, chains.basin), normal.centre.length];
  const sites: Site[] = [];
  for (let scale = 1; sites.length < count; scale = scale > 1e-3 ? 0.7 * scale : 0) {
    const positions = tabulate(count - sites.length, () =>
      combined(
        normal.centre,
        normal.directions,
        standardDraws(size, stream).map((draw) => scale * draw),
      ),
    );
    for (const site of await basins.density.sitesAt(positions)) {
      const isFit =
        site &&
        site.logDensity > logDensity - size - 5 &&
        basinOf(basins.modes, site.position) === chains.basin;
      if (isFit || scale === 0) sites.push(site!);
    }
  }
  return sites;
}

function warmUp(chains: Chains, acceptances: Vector): Chains {
  const { transitions, sites, metric } = chains;
  const sinceRefit = transitions - (REFITS.findLast((refit) => refit < transitions) ?? 0);
  // Once the metric is final, the step size is only trimmed.
  const rate = (transitions > REFITS.at(-1)! ? 0.5 : 1.2) / Math.sqrt(sinceRefit + 1);
  const error = sum(acceptances) / acceptances.length - AIMED_ACCEPTANCE;
  const stepSize = Math.min(chains.stepSize * Math.exp(rate * error), LARGEST_STEP_SIZE);
  const visited = transitions < REFITS.at(-1)! ? [...chains.visited, sites] : [];
  if (!REFITS.includes(transitions)) return { ...chains, stepSize, visited };
  const recent = [...chains.visited.slice(transitions / 3), sites].flat();
  return { ...chains, stepSize, visited, metric: fitNormal(recent, metric) };
}

async function transit(chains: Chains, basins: Basins, move: ChainMove, stream: Stream): Promise<Chains> {
  const proposals = await move(chains.sites, chains, basins.density, stream);
  const sites = proposals.map(({ end, acceptance }, chain) =>
    uniform(stream) < acceptance && end && basinOf(basins.modes, end.position) === chains.basin
      ? end
      : chains.sites[chain],
  );
  const next = { ...chains, sites, transitions: chains.transitions + 1 };
  if (chains.transitions < WARM_UP) {
    return warmUp(
      next,
      proposals.map(({ acceptance }) => acceptance),
    );
  }
  return {
    ...next,
    draws: [...chains.draws, sites.map(({ position, logDensity }) => ({ position, logDensity }))],
    accepted: chains.accepted + sites.filter((site, chain) => site !== chains.sites[chain]).length,
    divergent: chains.divergent + proposals.filter(({ end }) => !end).length,
  };
}

export const countProposed = (chains: number, draws: number): number => PROPOSED_PER_DRAW * chains * draws;

async function propose(chains: Chains, { modes, density }: Basins, stream: Stream): Promise<Chains> {
  const { metric, sites, draws, proposed, basin } = chains;
  const count = Math.min(countProposed(sites.length, draws.length) - proposed.length, PROPOSED_AT_ONCE);
  const positions = tabulate(count, () =>
    combined(metric.centre, metric.directions, standardDraws(metric.centre.length, stream)),
  );
  const inside = positions.filter((position) => basinOf(modes, position) === basin);
  const logRatios = (await density.logDensities(inside)).map((logDensity, at) =>
    logDensity > -Infinity ? logDensity - logDensityUnder(metric, inside[at]) : null,
  );
  return {
    ...chains,
    proposed: [...proposed, ...logRatios, ...Array<null>(count - inside.length).fill(null)],
  };
}

/** Tells whether the chains have so many draws each, and the proposals that go with them. */
export const haveDrawn = ({ sites, draws, proposed }: Chains, wanted: number): boolean =>
  draws.length >= wanted && proposed.length >= countProposed(sites.length, draws.length);

/** Starts the chains, makes one transition of each, or makes a batch of the proposals for bridge sampling. */
export async function stepChains(
  chains: Chains,
  wanted: number,
  basins: Basins,
  move: ChainMove,
): Promise<Chains> {
  const { run, basin, transitions, proposed, sites, draws } = chains;
  const purpose = `basin ${basin} chains ${sites.length} transition ${transitions} proposal ${proposed.length}`;
  const stream = openStream(basins.settings.seed, run, purpose);
  if (sites.length === 0) return { ...chains, sites: await firstSites(chains, basins, stream) };
  return draws.length < wanted ? transit(chains, basins, move, stream) : propose(chains, basins, stream);
}
