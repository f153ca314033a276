// The fused kernel runs all periods of a filter and its smoother in one generated program. This file lists the phases
// of a period, forwards and backwards. `shape.ts` says what a program is compiled for, `layouts.ts` where its values
// lie in memory, and `recursions/` holds the mathematics.
import { Code, type Program, type Routine } from '../codegen/builder.js';
import { equals, larger, minus, not, plus, smaller, times, type Int } from '../codegen/integers.js';
import { clearAverage, estimateHistories } from './recursions/backward.js';
import { clearMixture, predictAndUpdate, weigh, type KeepUpdate } from './recursions/forward.js';
import { diffusePhases, type DiffusePhases } from './diffuse/phases.js';
import { hamiltonFilter } from './recursions/hamilton.js';
import { checkPeriod } from './gradient/check.js';
import { reverseHamilton } from './gradient/hamilton.js';
import { keepGain } from './gradient/kalman.js';
import { LIMIT_PHASES } from './gradient/limit.js';
import { reversePeriod } from './gradient/reverse.js';
import { layoutsFor, noiseOffset } from './layouts.js';
import { mergeBlock, mergePeriod } from './recursions/merging.js';
import { RESAMPLING } from './particles/resampling.js';
import { MERGING, type ForEach, type Succession } from './recursions/succession.js';
import { setting, SETTING_NAMES } from './settings.js';
import type { Shape } from './shape.js';
import {
  frameOf,
  GRADIENT_MEMORIES,
  MEMORIES,
  memoryOf,
  PARTICLE_MEMORIES,
  Workspace,
} from './recursions/workspace.js';
import { stepsWithFormulas } from './formulas/phases.js';
import { LinearisedWorkspace } from './formulas/workspace.js';

/** The gradient after a diffuse start ends with a `check`, which runs forward and keeps no tape. */
export type Direction = 'forward' | 'backward' | 'check';

/** Writes one period of the filter. After a diffuse start, `diffuse` has the phases that follow the ordinary ones. */
function filterPeriod(
  { shape, time }: Workspace,
  forEach: ForEach,
  diffuse?: Partial<DiffusePhases>,
  keep?: KeepUpdate,
): void {
  const succession = successionOf(shape);
  const isFirst = equals(time.period, 0);
  forEach(times(isFirst, setting('mixtures')), 'clearMixture', clearMixture);
  diffuse?.start?.(forEach, isFirst);
  succession.start(forEach, isFirst);
  if (shape.formulas) stepsWithFormulas(shape, forEach);
  else forEach(setting('jobs'), 'predictAndUpdate', (space, job) => predictAndUpdate(space, job, keep));
  diffuse?.update?.(forEach);
  forEach(1, 'weigh', weigh);
  diffuse?.weigh?.(forEach);
  succession.forward(forEach);
  diffuse?.merge?.(forEach);
}

const successionOf = ({ resamples }: Shape): Succession => (resamples ? RESAMPLING : MERGING);

function gradientEntries(shape: Shape): Routine[] {
  const diffuse = diffusePhases(shape);
  const entries = [
    timeLoop(shape, 'forward', (space, forEach) =>
      filterPeriod(space, forEach, diffuse && LIMIT_PHASES, keepGain),
    ),
    timeLoop(shape, 'backward', reversePeriod),
  ];
  if (!diffuse) return entries;
  const check = timeLoop(shape, 'check', (space, forEach) =>
    checkPeriod(space, forEach, () => filterPeriod(space, forEach, diffuse)),
  );
  return [...entries, check];
}

/** The fused filter for one shape, with its smoother or its gradient. */
export function fusedProgram(shape: Shape): Program {
  const unused = [shape.resamples ? [] : PARTICLE_MEMORIES, shape.gradient ? [] : GRADIENT_MEMORIES].flat();
  const memories = MEMORIES.filter((name) => !unused.includes(name)).map((name) => memoryOf(shape, name));
  const isResident = !shape.parametersPerLane && !shape.varyingMatrices;
  const resident = isResident
    ? { memory: 'parameters', size: noiseOffset(shape, layoutsFor(shape)), entries: SETTING_NAMES.length }
    : undefined;
  const common = { precision: shape.precision, memories, resident };
  if (shape.gradient) return { ...common, entries: gradientEntries(shape) };
  const [succession, diffuse] = [successionOf(shape), diffusePhases(shape)];
  const forward = timeLoop(shape, 'forward', (space, forEach) => filterPeriod(space, forEach, diffuse));
  if (shape.estimates.length === 0) return { ...common, entries: [forward] };

  const backward = timeLoop(shape, 'backward', (space, forEach) => {
    const isLast = equals(plus(space.time.period, 1), setting('length'));
    forEach(times(isLast, setting('groups')), 'clearAverage', clearAverage);
    succession.backward(forEach, isLast, space);
    forEach(setting('jobs'), 'estimateHistories', estimateHistories);
    diffuse?.estimate(forEach);
    forEach(space.noiseBlocks(), 'mergeBlock', mergeBlock);
    forEach(1, 'mergePeriod', mergePeriod);
  });
  return { ...common, entries: [forward, backward] };
}

function timeLoop(
  shape: Shape,
  direction: Direction,
  writePeriod: (space: Workspace, forEach: ForEach) => void,
): Routine {
  const layouts = layoutsFor(shape);
  const Views = shape.formulas?.equations ? LinearisedWorkspace : Workspace;
  const workspace = (code: Code, [period, frame, nextFrame]: readonly Int[]): Workspace =>
    new Views(code, shape, layouts, { period, frame, nextFrame });

  /** For the gradient, the launch that reaches the recursion takes all its periods, and each has a frame of the tape. */
  function callHamilton(code: Code, from: Int, to: Int): void {
    const { hamilton, gradient } = shape;
    if (!hamilton) return;
    const write = direction === 'forward' ? hamiltonFilter : reverseHamilton;
    const frames = (period: Int): Int[] => (gradient ? [hamilton.from, plus(period, 1)] : [0, 0]);
    const later = Code.routine(shape.precision, `${direction}Hamilton`, 3, (inner, [first, end]) =>
      write((period) => workspace(inner, [period, ...frames(period)]), first, end),
    );
    const first = code.integer(larger(from, hamilton.from));
    const reaches = not(equals(smaller(first, to), to));
    if (gradient)
      code.parallel(times(reaches, equals(first, hamilton.from)), later, [first, setting('length')]);
    else code.parallel(reaches, later, [first, to]);
  }

  return Code.routine(shape.precision, direction, 2, (code, [from, to]) => {
    if (direction === 'backward') callHamilton(code, from, to);
    const end = code.integer(shape.hamilton ? smaller(to, shape.hamilton.from) : to);
    code.loop(from, end, (step) => {
      const period = code.integer(direction !== 'backward' ? step : minus(plus(from, end), plus(step, 1)));
      const next = direction === 'forward' ? plus(period, 1) : larger(minus(period, 1), 0);
      const frames = direction === 'check' ? [0, 0] : [frameOf(period), frameOf(next)];
      const time = [period, ...frames].map((value) => code.integer(value));
      writePeriod(workspace(code, time), (count, name, phase, ...own) => {
        const routine = Code.routine(
          shape.precision,
          direction === 'check' ? `${name}Again` : name,
          time.length + own.length + 1,
          (inner, inputs) =>
            phase(workspace(inner, inputs), inputs[inputs.length - 1], ...inputs.slice(time.length, -1)),
        );
        code.parallel(count, routine, [...time, ...own]);
      });
    });
    if (direction === 'forward') callHamilton(code, from, to);
  });
}
