// The sampling program: all of a sample's life but the filter. A sample is drawn once, and for each pass it is fed to
// the filter and scored. Scores by period are then pooled over the samples.
import { Code, type Program, type Routine } from '../../codegen/builder.js';
import { equals, minus, quotient, remainder, times, type Int } from '../../codegen/integers.js';
import { checkFilter, checkPrecision } from './checking.js';
import { feedPeriod, feedStart } from './feeding.js';
import { Lane, SAMPLING_MEMORIES, samplingMemory } from './lane.js';
import { measureScale, normalisePeriod } from './scores/nees.js';
import { countSamples, foldPacks, judgeSample } from './scores/pack-sums.js';
import { poolStretch } from './scores/pooling.js';
import { clearSum, scoreChain, scoreNees, scoreNis, scoreState, scoreSwitches } from './scores/windows.js';
import { countStreams, type SamplingShape } from './shape.js';
import { seedStream, simulateSteps, startSample } from './simulation.js';
import { PASS } from './tables.js';

export type SamplingEntry = 'draw' | 'feed' | 'score' | 'pool' | 'fold';

/** Runs a phase for `count` items, which do not depend on one another, and waits for them all. */
type ForEach = (count: Int, name: string, phase: (lane: Lane, item: Int) => void) => void;

interface Phases {
  /** Every lane has so many items. */
  readonly forEach: ForEach;
  /** The pack has so many items, each of which may read all lanes. */
  readonly forPack: ForEach;
  readonly isFirst: Int;
  readonly from: Int;
  readonly to: Int;
}

function scorePhases({ extras }: SamplingShape, { forEach, isFirst, from, to }: Phases): void {
  const rows = times(PASS.count('windows'), PASS.count('estimates'));
  const chains = times(rows, PASS.count('chains'));
  forEach(times(isFirst, PASS.count('sums')), 'clearSum', clearSum);
  forEach(1, 'checkFilter', checkFilter);
  forEach(1, 'checkPrecision', checkPrecision);
  forEach(times(rows, PASS.count('states')), 'scoreState', scoreState);
  forEach(chains, 'scoreChain', scoreChain);
  if (extras.delays) forEach(times(PASS.count('delays'), chains), 'scoreSwitches', scoreSwitches);
  if (extras.nis) forEach(times(PASS.count('nis'), PASS.count('windows')), 'scoreNis', scoreNis);
  if (extras.nees.length === 0) return;
  const ifAsked = (count: Int): Int => times(PASS.count('nees'), count);
  forEach(ifAsked(times(isFirst, PASS.count('states'))), 'measureScale', measureScale);
  forEach(ifAsked(minus(to, from)), 'normalisePeriod', normalisePeriod);
  forEach(ifAsked(rows), 'scoreNees', scoreNees);
}

/** The launches of `pool` go through the stretches. Only a device folds: a thread hands over one pack at a time. */
const poolingEntries = (shape: SamplingShape): Routine[] => [
  entryOf(shape, 'pool', ({ forEach, forPack, isFirst, from, to }) => {
    forEach(isFirst, 'judgeSample', judgeSample);
    forPack(isFirst, 'countSamples', countSamples);
    forPack(minus(to, from), 'poolStretch', poolStretch);
  }),
  entryOf(shape, 'fold', ({ forPack, to }) => forPack(to, 'foldPacks', foldPacks)),
];

export function samplingProgram(shape: SamplingShape): Program {
  const draw = entryOf(shape, 'draw', ({ forEach, isFirst }) => {
    forEach(times(isFirst, countStreams(shape)), 'seedStream', seedStream);
    forEach(isFirst, 'startSample', startSample);
    forEach(1, 'simulateSteps', simulateSteps);
  });
  const feed = entryOf(shape, 'feed', ({ forEach, isFirst, from, to }) => {
    forEach(isFirst, 'feedStart', feedStart);
    forEach(minus(to, from), 'feedPeriod', feedPeriod);
  });
  const score = entryOf(shape, 'score', (phases) => scorePhases(shape, phases));
  const entries = [draw, feed, score, ...(shape.extras.pooled ? poolingEntries(shape) : [])];
  const memories = SAMPLING_MEMORIES.map((name) => samplingMemory(shape, name));
  return { precision: 'float64', memories, entries, scalar: true };
}

/** Neighbouring items are neighbouring lanes, so a GPU's loads coalesce and a processor's stay in its cache. */
function entryOf(shape: SamplingShape, name: SamplingEntry, write: (phases: Phases) => void): Routine {
  return Code.routine('float64', name, 2, (code, launch) => {
    const over =
      (lanes: number): ForEach =>
      (count, phaseName, phase) => {
        const routine = Code.routine('float64', phaseName, 3, (inner, [from, to, item]) => {
          const lane = new Lane(inner, shape, inner.integer(remainder(item, lanes)), { from, to });
          phase(lane, inner.integer(quotient(item, lanes)));
        });
        code.parallel(times(count, lanes), routine, launch);
      };
    const [from, to] = launch;
    write({ forEach: over(shape.lanes), forPack: over(1), isFirst: equals(from, 0), from, to });
  });
}
