// One sample of the true model, with the same draws as `system/simulation`.
import { assign, temporaryMatrix } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import {
  choose,
  larger,
  minus,
  not,
  plus,
  quotient,
  remainder,
  times,
  type Int,
} from '../../codegen/integers.js';
import { entry, rowsOf, type LaneMatrix } from '../../codegen/matrices.js';
import { add, less, load, select, toReal, type Real } from '../../codegen/reals.js';
import { vectorLayout, type ViewOf } from '../../codegen/records.js';
import { recurrence } from '../../codegen/sequences.js';
import { product } from '../../codegen/terms.js';
import type { Lane } from './lane.js';
import { KEY_WORDS, NOISE_PURPOSES, PURPOSES, streamLayout, type SamplingLayouts } from './shape.js';
import { Stream } from './streams.js';
import { DRAW } from './tables.js';
import { meansByFormula, moveByFormula, wrapAngles } from './formula-steps.js';

const resume = (lane: Lane, index: number): Stream =>
  Stream.resume(lane.code, lane.item('streams', streamLayout, index));

const chainStreams = (lane: Lane): Stream[] =>
  lane.shape.chains.map((_, chain) => resume(lane, PURPOSES.length + chain));

/** One kind of the sample's noise, and the streams that are to be saved after it has been drawn. */
function openNoise(
  lane: Lane,
  kind: keyof typeof NOISE_PURPOSES,
): { fill: (target: LaneMatrix) => void; streams: Stream[] } {
  const { shape, layouts } = lane;
  const { ziggurat, degrees } = lane.item('values', layouts.model);
  const normals = resume(lane, PURPOSES.indexOf(NOISE_PURPOSES[kind]));
  const heavy = shape.heavy.indexOf(kind);
  const scales = heavy < 0 ? [] : [resume(lane, PURPOSES.length + shape.chains.length + heavy)];
  return {
    fill(target) {
      normals.fillNormal(target, ziggurat);
      for (const stream of scales) stream.scaleToStudent(target, entry(degrees, heavy), ziggurat);
    },
    streams: [normals, ...scales],
  };
}

/** The joint regime, with each chain that the schedule holds in this period put in its regime. */
function holdChains({ code, shape }: Lane, joint: Int, period: Int): Int {
  const parts = shape.chains.map(({ size, stride }, chain) => {
    const held = code.integer(DRAW.item('held', plus(times(period, shape.chains.length), chain)));
    return times(choose(not(held), remainder(quotient(joint, stride), size), minus(held, 1)), stride);
  });
  return plus(...parts);
}

/** The result is not 0 where `value` is at least `least`. */
const reaches = (value: Int, least: Int): Int => larger(minus(plus(value, 1), least), 0);

export function seedStream(lane: Lane, index: Int): void {
  const key = lane.item('keys', vectorLayout(KEY_WORDS), index);
  Stream.seed(lane.code, lane.item('streams', streamLayout, index), key).save();
}

/** The number of thresholds that a uniform draw reaches, of the `size` from `first` on. */
function drawRegime(code: Code, draw: Real, thresholds: LaneMatrix, first: Int, size: number): Int {
  const start = code.integer(first);
  const reached = recurrence(code, size).fold(0, size - 1, 0, (count, regime) =>
    add(count, select(less(draw, entry(thresholds, plus(start, regime))), 0, 1)),
  );
  return code.truncate(reached);
}

/** Each chain's first regime, given those of the chains before it, and then the states. */
export function startSample(lane: Lane): void {
  const { code, shape, layouts } = lane;
  const model = lane.item('values', layouts.model);
  const current = lane.item('current', layouts.current);
  let joint: Int = 0;
  let first = 0;
  for (const [chain, stream] of chainStreams(lane).entries()) {
    const { size, stride } = shape.chains[chain];
    const row = plus(quotient(joint, stride), first);
    joint = code.integer(
      plus(joint, times(drawRegime(code, stream.uniform(), model.firstRegimes, row, size), stride)),
    );
    first += shape.regimes / stride;
    stream.save();
  }
  if (shape.holds) {
    const isFirstPeriod = code.integer(times(DRAW.count('firstMove'), not(DRAW.count('burnIn'))));
    joint = code.integer(choose(isFirstPeriod, holdChains(lane, joint, 0), joint));
  }
  code.store(current.regime, toReal(joint));
  code.store(current.fault, 0);

  const { startMean, startFactor } = model.regimes(joint);
  const normals = temporaryMatrix(code, shape.startDraws, 1);
  resume(lane, PURPOSES.indexOf('start')).fillNormal(normals, model.ziggurat);
  assign(code, rowsOf(current.state, 0, startMean.rows), product(startFactor, normals), startMean);
}

/** The next joint regime. Each chain takes one draw a period, whatever its probabilities. */
function moveChains({ code, shape }: Lane, streams: readonly Stream[], moves: LaneMatrix, joint: Int): Int {
  let first = 0;
  const parts = shape.chains.map(({ size, stride }, chain) => {
    const row = plus(times(remainder(quotient(joint, stride), size), size), first);
    first += size ** 2;
    return times(drawRegime(code, streams[chain].uniform(), moves, row, size), stride);
  });
  return plus(...parts);
}

/** The launch's steps, of which the first are the burn-in. */
export function simulateSteps(lane: Lane): void {
  const { code, shape, layouts, launch } = lane;
  const { lagged, formulas } = shape;
  const computed = shape.dynamics.length;
  const model = lane.item('values', layouts.model);
  const current = lane.item('current', layouts.current);
  const [shocks, errors] = [openNoise(lane, 'shocks'), openNoise(lane, 'measurement')];
  const chains = chainStreams(lane);
  const joint = code.register(code.truncate(load(current.regime)));
  const input = temporaryMatrix(code, lagged + shape.shocks, 1);

  code.loop(launch.from, launch.to, (step) => {
    const isKept = code.integer(reaches(step, DRAW.count('burnIn')));
    const moves = code.integer(reaches(step, DRAW.count('firstMove')));
    const scheduled = lane.item(
      'values',
      layouts.scheduled,
      times(isKept, DRAW.count('scheduled')),
      layouts.model.size,
    );
    code.when(moves, () =>
      code.updateInteger(
        joint,
        formulas?.transition
          ? moveByFormula(lane, chains, joint, step)
          : moveChains(lane, chains, scheduled.moves, joint),
      ),
    );
    if (shape.holds) {
      code.when(isKept, () =>
        code.updateInteger(joint, holdChains(lane, joint, minus(step, DRAW.count('burnIn')))),
      );
    }
    const regime = code.register(joint);
    const { dynamics, measurement } = model.regimes(regime);
    const { c_alpha, c_y } = scheduled.intercepts(regime);

    // α = c + T α + R η. The burn-in needs only the lagged states.
    const advance = (intercepts: LaneMatrix, from: number, to: number): void =>
      assign(
        code,
        rowsOf(current.state, from, to),
        rowsOf(intercepts, from, to),
        product(rowsOf(dynamics, from, to), input),
      );
    code.when(moves, () => {
      assign(code, rowsOf(input, 0, lagged), rowsOf(current.state, 0, lagged));
      shocks.fill(rowsOf(input, lagged, input.rows));
      advance(formulas?.dynamics ? meansByFormula(lane, 'dynamics', regime, step) : c_alpha, 0, lagged);
      code.when(isKept, () => advance(c_alpha, lagged, computed));
    });

    // y = c + Z α + g ε
    code.when(isKept, () => {
      const truth = lane.truth(minus(step, DRAW.count('burnIn')));
      errors.fill(rowsOf(current.state, computed, current.state.rows));
      const means = formulas?.measurements ? meansByFormula(lane, 'measurements', regime, step) : c_y;
      assign(code, truth.observations, means, product(measurement, current.state));
      wrapAngles(lane, truth.observations);
      record(lane, truth, current.state, regime);
    });
  });

  code.store(current.regime, toReal(joint));
  for (const stream of [...shocks.streams, ...errors.streams, ...chains]) stream.save();
}

function record(
  { code, shape }: Lane,
  truth: ViewOf<SamplingLayouts['period']>,
  state: LaneMatrix,
  regime: Int,
): void {
  shape.recorded.forEach((position, row) => code.store(truth.states.pointer(row, 0), entry(state, position)));
  code.store(truth.regime, toReal(regime));
}
