import { Code, type Program, type Routine } from '../../codegen/builder.js';
import { equals, minus, plus, quotient, remainder, times, type Int } from '../../codegen/integers.js';
import { checkFilter, checkPrecision } from './checking.js';
import { feedPeriod, feedStart } from './feeding.js';
import { Lane, SAMPLING_MEMORIES, samplingMemory } from './lane.js';
import { clearSum, scoreChain, scoreState } from './scoring.js';
import { outcomeLayout, PURPOSES, scoreLayout, type SamplingShape } from './shape.js';
import { seedStream, simulateSteps, startSample } from './simulation.js';
import { PASS } from './tables.js';

export type SamplingEntry = 'draw' | 'feed' | 'score';

/** Runs a phase for `count` items of every lane, which do not depend on one another, and waits for them all. */
type ForEach = (count: Int, name: string, phase: (lane: Lane, item: Int) => void) => void;

/** All of a sample's life but the filter: it is drawn once, and for each pass fed to the filter and scored. */
export function samplingProgram(shape: SamplingShape): Program {
  const draw = entryOf(shape, 'draw', (forEach, isFirst) => {
    forEach(times(isFirst, PURPOSES.length + shape.chains.length), 'seedStream', seedStream);
    forEach(isFirst, 'startSample', startSample);
    forEach(1, 'simulateSteps', simulateSteps);
  });
  const feed = entryOf(shape, 'feed', (forEach, isFirst, periods) => {
    forEach(isFirst, 'feedStart', feedStart);
    forEach(periods, 'feedPeriod', feedPeriod);
  });
  const score = entryOf(shape, 'score', (forEach, isFirst) => {
    const rows = times(PASS.count('windows'), PASS.count('estimates'));
    const [states, chains] = [times(rows, PASS.count('states')), times(rows, PASS.count('chains'))];
    const sums = plus(times(plus(states, chains), scoreLayout.size), outcomeLayout.size);
    forEach(times(isFirst, sums), 'clearSum', clearSum);
    forEach(1, 'checkFilter', checkFilter);
    forEach(1, 'checkPrecision', checkPrecision);
    forEach(states, 'scoreState', scoreState);
    forEach(chains, 'scoreChain', scoreChain);
  });
  const memories = SAMPLING_MEMORIES.map((name) => samplingMemory(shape, name));
  return { precision: 'float64', memories, entries: [draw, feed, score], scalar: true };
}

/** Neighbouring items are neighbouring lanes, so a GPU's loads coalesce and a processor's stay in its cache. */
function entryOf(
  shape: SamplingShape,
  name: SamplingEntry,
  write: (forEach: ForEach, isFirst: Int, periods: Int) => void,
): Routine {
  return Code.routine('float64', name, 2, (code, launch) => {
    const forEach: ForEach = (count, phaseName, phase) => {
      const routine = Code.routine('float64', phaseName, 3, (inner, [from, to, item]) => {
        const lane = new Lane(inner, shape, inner.integer(remainder(item, shape.lanes)), { from, to });
        phase(lane, inner.integer(quotient(item, shape.lanes)));
      });
      code.parallel(times(count, shape.lanes), routine, launch);
    };
    write(forEach, equals(launch[0], 0), minus(launch[1], launch[0]));
  });
}
