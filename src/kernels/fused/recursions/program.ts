import { Code, type Program, type Routine } from '../../codegen/builder.js';
import {
  choose,
  equals,
  larger,
  minus,
  not,
  plus,
  quotient,
  remainder,
  times,
  type Int,
} from '../../codegen/integers.js';
import { averageSuccessors, clearAverage, estimateHistories } from './backward.js';
import { clearMixture, collapse, predictAndUpdate, startHistory, weigh } from './forward.js';
import { layoutsFor } from '../layouts.js';
import { mergeBlock, mergePeriod } from './merging.js';
import { setting } from '../settings.js';
import type { Shape } from '../shape.js';
import { MEMORIES, memoryOf, Workspace } from './workspace.js';

export type Direction = 'forward' | 'backward';

/** Runs a phase for `count` items, which do not depend on one another, and waits for them all. */
type ForEach = (count: Int, name: string, phase: (space: Workspace, item: Int) => void) => void;

/** The fused filter and smoother for one shape. */
export function fusedProgram(shape: Shape): Program {
  const forward = timeLoop(shape, 'forward', ({ time }, forEach) => {
    const isFirst = equals(time.period, 0);
    forEach(times(isFirst, setting('mixtures')), 'clearMixture', clearMixture);
    forEach(times(isFirst, setting('histories')), 'startHistory', startHistory);
    forEach(setting('jobs'), 'predictAndUpdate', predictAndUpdate);
    forEach(1, 'weigh', weigh);
    forEach(setting('mixtures'), 'collapse', collapse);
  });
  const memories = MEMORIES.map((name) => memoryOf(shape, name));
  if (shape.estimates.length === 0) return { precision: shape.precision, memories, entries: [forward] };

  const backward = timeLoop(shape, 'backward', (space, forEach) => {
    const isLast = equals(plus(space.time.period, 1), setting('length'));
    forEach(times(isLast, setting('groups')), 'clearAverage', clearAverage);
    forEach(times(not(isLast), setting('groups')), 'averageSuccessors', averageSuccessors);
    forEach(setting('jobs'), 'estimateHistories', estimateHistories);
    forEach(space.noiseBlocks(), 'mergeBlock', mergeBlock);
    forEach(1, 'mergePeriod', mergePeriod);
  });
  return { precision: shape.precision, memories, entries: [forward, backward] };
}

function timeLoop(
  shape: Shape,
  direction: Direction,
  writePeriod: (space: Workspace, forEach: ForEach) => void,
): Routine {
  const layouts = layoutsFor(shape);
  const workspace = (code: Code, [period, frame, nextFrame]: readonly Int[]): Workspace =>
    new Workspace(code, shape, layouts, { period, frame, nextFrame });

  return Code.routine(shape.precision, direction, 2, (code, [from, to]) => {
    code.loop(from, to, (step) => {
      const period = code.integer(direction === 'forward' ? step : minus(plus(from, to), plus(step, 1)));
      const next = direction === 'forward' ? plus(period, 1) : larger(minus(period, 1), 0);
      const time = [period, frameOf(period), frameOf(next)].map((value) => code.integer(value));
      writePeriod(workspace(code, time), (count, name, phase) => {
        const routine = Code.routine(shape.precision, name, time.length + 1, (inner, inputs) =>
          phase(workspace(inner, inputs), inputs[time.length]),
        );
        code.parallel(count, routine, time);
      });
    });
  });
}

/** Segments share the tape's first frames. The checkpoints that begin them follow. Without a tape, one frame. */
function frameOf(period: Int): Int {
  const segment = larger(setting('segment'), 1);
  const within = remainder(period, segment);
  const frame = choose(equals(within, 0), plus(segment, quotient(period, segment)), within);
  return choose(equals(setting('segment'), 0), 0, frame);
}
