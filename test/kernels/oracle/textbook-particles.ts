// The discrete particle filter and its backward simulation, on whole paths: no Kalman recursion, and a sort.
import { openStream, uniform } from '../../../src/numerics/random.js';
import { initialBeliefs, transitionInto } from './equations.js';
import { groupBy, logSum, range, summarise } from './gaussian.js';
import { conditionOnPath } from './joint-gaussian.js';

const logTotal = (parts) => logSum(parts.map((part) => part.logProbability));
const shifted = (parts, by) => parts.map((part) => ({ ...part, logProbability: part.logProbability + by }));
const normalised = (parts) => shifted(parts, -logTotal(parts));

/** Fearnhead and Clifford's optimal resampling. The survivors keep their order. */
function resample(all, places, draw) {
  const candidates = all.filter((candidate) => candidate.logProbability > -Infinity);
  if (candidates.length <= places) return candidates;
  const sorted = candidates.toSorted((a, b) => b.logProbability - a.logProbability);
  const thresholdAfter = (kept) => logTotal(sorted.slice(kept)) - Math.log(places - kept);
  const kept = range(places).find((count) => sorted[count].logProbability < thresholdAfter(count)) ?? places;
  const logThreshold = kept < places ? thresholdAfter(kept) : Infinity;
  let untilNext = draw;
  return candidates.flatMap((candidate) => {
    if (sorted.indexOf(candidate) < kept) return [candidate];
    untilNext -= Math.exp(candidate.logProbability - logThreshold);
    if (untilNext >= 0) return [];
    untilNext += 1;
    return [{ ...candidate, logProbability: logThreshold }];
  });
}

/** For a system whose start differs by regime, and the random numbers of sample 0 from seed 1. */
export function textbookParticles({ system, filter: { order: places }, rows }) {
  const regimes = range(system.regimes.length);
  const stream = openStream(1, 0, 'resampling');
  const draws = rows.map(() => ({ forward: uniform(stream), backward: uniform(stream) }));
  const given = ({ start, path }, count) =>
    conditionOnPath(system, rows.slice(0, path.length), path, start)(count);
  const logMove = ({ start, path }, to) => {
    if (path.length < system.initial.period) return Math.log(Number(to === start.regime));
    return Math.log(transitionInto(system, path.length)[path.at(-1) ?? start.regime][to]);
  };
  /** With the density of the rows that the later regimes cover, or of none of them. */
  const extend = (particle, later, seen = later.length) => {
    const whole = { start: particle.start, path: [...particle.path, ...later] };
    const [now, before] = [seen, 0].map((more) => given(whole, particle.path.length + more));
    const logProbability =
      particle.logProbability + logMove(particle, later[0]) + now.logDensity - before.logDensity;
    return { ...whole, logProbability, momentsOf: now.momentsOf };
  };
  const report = (parts, period) =>
    summarise(
      parts
        .filter((part) => part.logProbability > -Infinity)
        .map((part) => ({ ...part.momentsOf(period), logProbability: part.logProbability })),
      regimes.length,
    );

  const answer = { contributions: [], predicted: [], updated: [] };
  const survivors = [];
  let histories;
  for (const period of range(rows.length)) {
    const parents =
      survivors[period - 1] ??
      initialBeliefs(system).map((start) => ({ start, path: [], logProbability: start.logProbability }));
    const branch = (seen) => regimes.flatMap((to) => parents.map((parent) => extend(parent, [to], seen)));
    const weighed = branch(1);
    histories = normalised(weighed);
    answer.contributions.push(logTotal(weighed));
    answer.predicted.push(report(branch(0), period));
    answer.updated.push(report(histories, period));
    survivors.push(resample(histories, places, draws[period].forward));
  }

  const smoothed = [];
  let pairs = histories.map((history) => ({ ...history, future: 0 }));
  for (let period = rows.length - 1; period >= 0; period--) {
    smoothed[period] = report(pairs, period);
    if (period === 0) break;
    const branches = groupBy(pairs, ({ path }) => path.slice(period))
      .map((group) => ({ ...group[0], later: group[0].path.slice(period), logProbability: logTotal(group) }))
      .sort((a, b) => a.later[0] - b.later[0] || a.future - b.future);
    const futures = resample(
      branches,
      Math.min(places, Math.ceil(2 * Math.sqrt(places))),
      draws[period].backward,
    );
    pairs = futures.flatMap(({ later, logProbability }, future) => {
      const paired = survivors[period - 1].map((particle) => ({ ...extend(particle, later), future }));
      return shifted(normalised(paired), logProbability).filter((pair) => pair.logProbability > -Infinity);
    });
  }
  return { ...answer, 'smoothed-posterior': smoothed, 'smoothed-paper': smoothed };
}
