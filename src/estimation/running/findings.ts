// From the ended searches of either method to the modes that a result lists, and its warnings about them.
import { counted, listNames } from '../../runtime/names.js';
import { maximum, pick, sum } from '../../numerics/linear-algebra.js';
import { normaliseLogWeights } from '../../numerics/resampling.js';
import { relabelling } from '../automatic/regime-order.js';
import { findModes } from '../diagnostics/modes.js';
import { logMassOf } from '../modes/laplace.js';
import { MATTERS, wasCutShort } from '../modes/search.js';
import type { FirstColony } from '../optimisers/first-colony.js';
import type { EstimationPlan } from '../plan.js';
import { addTallies, REJECTION_LABELS } from '../rejections.js';
import type { EstimationResult, Peak } from '../result.js';
import { surfaceOf, type Climbed, type FoundMode } from './climbs.js';
import { runColonies, type EndedSearch } from './colonies.js';
import { describeHighest } from './highest.js';
import type { Job } from './job.js';

/** The numbers of the heaviest modes, and of the highest, that are polished in the parameters' own units. */
const [HEAVIEST_POLISHED, HIGHEST_POLISHED] = [6, 3];

export type Findings = Pick<
  EstimationResult,
  'search' | 'colony' | 'searches' | 'modes' | 'covariance' | 'laplace' | 'laplaceIn' | 'warnings'
>;

function inRegimeOrder({ relabelled, problem }: EstimationPlan, ended: EndedSearch): EndedSearch {
  if (!relabelled) return ended;
  const { peak, spreads } = ended;
  const values = peak.estimates.map(({ value }) => value);
  const order = relabelling(relabelled, problem.modelNames, values);
  return {
    ...ended,
    peak: { ...peak, estimates: pick(peak.estimates, order) },
    spreads: spreads.map((spread) => pick(spread, order)),
  };
}

function startWarnings(
  { plan, engine }: Job,
  searches: readonly Omit<FirstColony, 'colony'>[],
): (string | false)[] {
  const rejection = searches.at(0)?.guessRejection;
  const dependent = searches.filter(({ foundedOnGuess }) => foundedOnGuess).length;
  const isGuessed = !rejection && plan.problem.parameters.some(({ start }) => start !== undefined);
  const origin = isGuessed ? 'the "start" values' : "the model's own values";
  return [
    rejection !== undefined &&
      `The "start" values were rejected (${REJECTION_LABELS[rejection.cause]}), and not used: ${rejection.reason}`,
    dependent > 0 &&
      `Every first draw was rejected in ${dependent} of the ${searches.length} searches, which began near ` +
        `${origin} instead and so are not independent of them. Narrow the priors or bounds.`,
    searches.length > 0 &&
      engine.info.precision === 'float32' &&
      'This engine computes in float32, so the mode and its standard errors are rough. Use float64.',
  ];
}

function polishWarning(searches: Findings['searches']): string | false {
  const unfinished = searches.flatMap(({ converged }, index) => (converged ? [] : [String(index + 1)]));
  return (
    unfinished.length > 0 &&
    `The polish ran out of steps before it converged, in search ${listNames(unfinished)}. Raise search.polish.`
  );
}

export async function colonyFindings(job: Job): Promise<Findings> {
  const { colonies, stays } = job.plan.search;
  const ran = colonies.length > 0 ? await runColonies(job, 'search', colonies) : [];
  const rejection = stays && ran[0].guessRejection;
  if (rejection) job.plan.config.refuse([], `the values in the mode file are rejected: ${rejection.reason}`);
  const ended = ran.map((one) => inRegimeOrder(job.plan, one));
  const { modes, modeOf } = findModes(ended.map(({ peak }) => peak));
  const searches = ended.map(({ tally, colony, peak }, index) => ({
    ...tally,
    colonyLogPosterior: colony.best.objectiveValue,
    logPosterior: peak.logPosterior,
    converged: peak.converged,
    mode: modeOf[index],
  }));
  const { sources, cycles } = colonies.at(0) ?? job.plan.config.settings.search;
  return {
    search: { method: 'bee-colony', gradient: await job.posterior.gradientMethod() },
    colony: { sources, cycles },
    searches,
    modes,
    ...(await describeHighest(
      job,
      ended.find(({ peak }) => peak === modes[0]),
    )),
    warnings: [
      ...startWarnings(job, ended),
      modes.length > 1 &&
        `The searches ended at ${counted(modes.length, 'distinct mode')}, and the estimates are those of the highest. ` +
          'More searches or cycles may find a higher one.',
      stays
        ? 'As mode_compute=0 asks, the estimates are the values in the mode file. No search has checked that they are a mode.'
        : polishWarning(searches),
    ].filter((warning) => warning !== false),
  };
}

/** Picks the heaviest modes, the highest, and the heaviest of each search. */
function worthPolishing(
  job: Job,
  { modes, searches }: Climbed,
): { mode: FoundMode; start: readonly number[] }[] {
  const { transform } = surfaceOf(job, job.posterior.evaluate).ordered;
  const all = modes.map((mode) => {
    const { values, logJacobian } = transform.at(mode.normal.centre);
    return { mode, start: values, height: mode.logDensity - logJacobian };
  });
  const byHeight = all.toSorted((left, right) => right.height - left.height);
  const chosen = new Set([
    ...all.filter(({ mode }) => logMassOf(mode) > logMassOf(modes[0]) - MATTERS).slice(0, HEAVIEST_POLISHED),
    ...byHeight.filter(({ height }) => height > byHeight[0].height - MATTERS).slice(0, HIGHEST_POLISHED),
    ...searches.map((_, index) => all.find(({ mode }) => mode.searches.includes(index))),
  ]);
  return all.filter((one) => chosen.has(one));
}

/** The climbs' density has the Jacobian in it, and the estimates' has not, so the modes that matter are polished. */
export async function gradientFindings(job: Job, climbed: Climbed): Promise<Findings> {
  const { plan } = job;
  const { seed, climbs, hops } = plan.search.gradient;
  const chosen = worthPolishing(job, climbed);
  const shared = { seed, sources: 1, cycles: 0, patience: 1, polish: plan.config.settings.search.polish };
  const polishes = chosen.map(({ start }, index) => ({ ...shared, index, start }));
  const ended = (await runColonies(job, 'polish', polishes)).map((one) => inRegimeOrder(plan, one));
  const { modes: peaks, modeOf } = findModes(ended.map(({ peak }) => peak));

  const hasPriors = plan.problem.parameters.some(({ prior }) => prior);
  const { logSum } = normaliseLogWeights(climbed.modes.map(logMassOf));
  const modes = peaks.map((peak, at): Peak => {
    const members = chosen.filter((_, index) => modeOf[index] === at).map(({ mode }) => mode);
    const searches = new Set(members.flatMap((mode) => mode.searches)).size;
    const mass = sum(members.map((mode) => Math.exp(logMassOf(mode) - logSum)));
    const reached = { climbs: sum(members.map((mode) => mode.reached)), searches };
    return { ...peak, ...(hasPriors && { mass }), reached };
  });
  const searches = climbed.searches.map(({ tally, bestStart, search }, index) => {
    const own = chosen.flatMap(({ mode }, at) => (mode.searches.includes(index) ? [at] : []));
    const best = own.reduce((most, at) =>
      ended[at].peak.logPosterior > ended[most].peak.logPosterior ? at : most,
    );
    // A polish counts for the first search that found its mode.
    const polished = own.filter((at) => chosen[at].mode.searches[0] === index).map((at) => ended[at].tally);
    return {
      ...addTallies([tally, ...polished]),
      colonyLogPosterior: bestStart,
      logPosterior: ended[best].peak.logPosterior,
      converged: ended[best].peak.converged,
      mode: modeOf[best],
      hops: search.hops,
      modesFound: search.modes.length,
    };
  });

  const highest = ended.findIndex(({ peak }) => peak === peaks[0]);
  const masses = modes.map(({ mass = 0 }) => mass);
  const isCutShort = climbed.searches.some(({ search }, index) =>
    wasCutShort(search, { seed, index, climbs, hops }),
  );
  const reachedTop = searches.filter(
    ({ logPosterior }) => logPosterior > peaks[0].logPosterior - 0.05,
  ).length;
  const cure = 'Raise search.searches, search.climbs or search.hops.';
  return {
    search: { method: 'gradient', gradient: await job.posterior.gradientMethod(), climbs, hops },
    colony: { sources: 0, cycles: 0 },
    searches,
    modes,
    ...(await describeHighest(job, ended[highest], logMassOf(chosen[highest].mode))),
    warnings: [
      ...startWarnings(job, climbed.searches),
      reachedTop === 1 &&
        searches.length > 1 &&
        `Only one of the ${searches.length} searches found the highest mode, so there may be a higher one. ${cure}`,
      isCutShort && `A search was still finding new modes when it had made all its hops. ${cure}`,
      maximum(masses) > 2 * masses[0] &&
        `The estimates are those of the highest mode, which has only ${Math.round(100 * masses[0])}% of the mass.`,
      polishWarning(searches),
    ].filter((warning) => warning !== false),
  };
}
