// What the gradient keeps beside the filter's memories. The derivative of the log-likelihood with respect to a value
// is that value's *adjoint*. A symmetric matrix's adjoint is held doubled: each entry is the sum of its own derivative
// and its mirror image's.
import { assign } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { plus, times, type Int } from '../../codegen/integers.js';
import { entry, type LaneMatrix } from '../../codegen/matrices.js';
import { add, load, multiply, type Load, type Pointer, type Real } from '../../codegen/reals.js';
import {
  matrixLayout,
  recordLayout,
  scalarLayout,
  symmetricLayout,
  vectorLayout,
  type AnyLayout,
  type ViewOf,
} from '../../codegen/records.js';
import { recurrence } from '../../codegen/sequences.js';
import type { Term } from '../../codegen/terms.js';
import { layoutsFor } from '../layouts.js';
import {
  memoryOf,
  systemSizes,
  tapeFrames,
  type MemoryName,
  type Workspace,
} from '../recursions/workspace.js';
import { setting, type Settings } from '../settings.js';
import type { Shape } from '../shape.js';

/** The memory that holds the adjoints of each input memory, in the same layout. */
export const GRADIENT_OF = {
  parameters: 'parametersGradient',
  priors: 'priorsGradient',
  transitions: 'transitionsGradient',
  intercepts: 'interceptsGradient',
} as const;

type Differentiated = keyof typeof GRADIENT_OF;
type GradientMemory = (typeof GRADIENT_OF)[Differentiated] | 'gains' | 'limits' | 'adjoints';

const DIFFERENTIATED = Object.keys(GRADIENT_OF) as Differentiated[];

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- The type would repeat the body.
function partsOf({ carried, observables, regimes, diffuse }: Shape) {
  const [x, y] = [vectorLayout(carried), vectorLayout(observables)];
  const [xx, xy, yy] = [
    symmetricLayout(carried),
    matrixLayout(carried, observables),
    symmetricLayout(observables),
  ];
  const gain = recordLayout({ K: xy, e: y, inverse: yy });
  const infinite = symmetricLayout(diffuse ? carried : 0);
  return {
    /** [frame][history] The tape keeps the gain K, F⁻¹ v and F⁻¹ of each Kalman step. */
    gain,
    /** [frame][history] After a diffuse start it also keeps their terms in 1 / κ, and the updated P∞. */
    limit: recordLayout({ gain, updated: infinite }),
    /** [frame][mixture] This is its P∞. */
    infinite,
    check: recordLayout({ logDensity: scalarLayout, differs: scalarLayout }),
    /** [mixture] These are the adjoints of its moments, and for each parent its share w and the column P̄ d. */
    mixture: recordLayout({
      mean: x,
      covariance: xx,
      infinite,
      shares: vectorLayout(regimes),
      pulls: matrixLayout(carried, regimes),
    }),
    /** [history] These are the adjoints of its log probabilities, and of its predicted moments m and M. */
    history: recordLayout({ prior: scalarLayout, posterior: scalarLayout, x, y, xx, xy, yy, infinite }),
  };
}

type Parts = ReturnType<typeof partsOf>;
export type GradientView<Name extends keyof Parts> = ViewOf<Parts[Name]>;

type Counts<Size> = Record<'mixtures' | 'histories', Size>;

const COUNTS: Counts<Int> = { mixtures: setting('mixtures'), histories: setting('histories') };

function adjointsSize(shape: Shape, { mixtures, histories }: Counts<Int>): Int {
  const { check, mixture, history } = partsOf(shape);
  return plus(check.size, times(mixtures, mixture.size), times(histories, history.size));
}

function limitFrameSize(shape: Shape, { mixtures, histories }: Counts<Int>): Int {
  const { infinite, limit } = partsOf(shape);
  return shape.diffuse ? plus(1, times(mixtures, infinite.size), times(histories, limit.size)) : 0;
}

/** The reals that one sample needs in each of the gradient's memories. */
export function gradientSizes(shape: Shape, settings: Settings): Record<GradientMemory, number> {
  const { gain } = partsOf(shape);
  const inputs = systemSizes(shape, layoutsFor(shape), settings);
  const wanted = (size: Int): number => (shape.gradient ? (size as number) : 0);
  return {
    parametersGradient: wanted(inputs.parameters),
    priorsGradient: wanted(inputs.priors),
    transitionsGradient: wanted(inputs.transitions),
    interceptsGradient: wanted(inputs.intercepts),
    gains: wanted(tapeFrames(settings) * settings.histories * gain.size),
    limits: wanted(times(tapeFrames(settings), limitFrameSize(shape, settings))),
    adjoints: wanted(adjointsSize(shape, settings)),
  };
}

function item<View>({ code, shape }: Workspace, name: MemoryName, layout: AnyLayout<View>, start: Int): View {
  return layout.at({ memory: memoryOf(shape, name), index: code.integer(start) });
}

export function gainOf(space: Workspace, history: Int): GradientView<'gain'> {
  const { gain } = partsOf(space.shape);
  const index = plus(times(space.time.frame, setting('histories')), history);
  return item(space, 'gains', gain, times(index, gain.size));
}

/** The tape is outside the cache, so each part of the next frame is fetched early. All at once would stall. */
export function prefetch(space: Workspace, part: 'gains' | 'updated' | 'mixtures', index: Int): void {
  const { code, shape, time } = space;
  const { updated, gaussian } = layoutsFor(shape);
  const { size } = { gains: partsOf(shape).gain, updated, mixtures: gaussian }[part];
  const count = setting(part === 'mixtures' ? 'mixtures' : 'histories');
  code.prefetch(
    item(space, part, scalarLayout, times(plus(times(time.nextFrame, count), index), size)),
    size,
  );
}

/** One frame of what the tape keeps after a diffuse start. All but `active` are stale where no lane is active. */
interface LimitFrame {
  /** This is positive while any mixture has a P∞. */
  readonly active: Pointer;
  readonly mixture: (index: Int) => LaneMatrix;
  readonly history: (index: Int) => GradientView<'limit'>;
}

export function limitOf(space: Workspace, frame: Int = space.time.frame): LimitFrame {
  const { infinite, limit } = partsOf(space.shape);
  const start = space.code.integer(times(frame, limitFrameSize(space.shape, COUNTS)));
  const histories = plus(start, 1, times(COUNTS.mixtures, infinite.size));
  return {
    active: item(space, 'limits', scalarLayout, start),
    mixture: (index) => item(space, 'limits', infinite, plus(start, 1, times(index, infinite.size))),
    history: (index) => item(space, 'limits', limit, plus(histories, times(index, limit.size))),
  };
}

export const checkOf = (space: Workspace): GradientView<'check'> =>
  item(space, 'adjoints', partsOf(space.shape).check, 0);

export function mixtureAdjoint(space: Workspace, index: Int): GradientView<'mixture'> {
  const start = adjointsSize(space.shape, { mixtures: index, histories: 0 });
  return item(space, 'adjoints', partsOf(space.shape).mixture, start);
}

export function historyAdjoint(space: Workspace, index: Int): GradientView<'history'> {
  const start = adjointsSize(space.shape, { ...COUNTS, histories: index });
  return item(space, 'adjoints', partsOf(space.shape).history, start);
}

function forEachReal(space: Workspace, name: MemoryName, size: Int, write: (real: Pointer) => void): void {
  space.code.loop(0, size, (index) => write(item(space, name, scalarLayout, index)));
}

export function forEachDerivative(space: Workspace, write: (derivative: Pointer) => void): void {
  const sizes = systemSizes(space.shape, layoutsFor(space.shape), {
    length: setting('length'),
    starts: setting('starts'),
    varyingTransition: setting('varyingTransition'),
  });
  for (const name of DIFFERENTIATED) forEachReal(space, GRADIENT_OF[name], sizes[name], write);
}

/** Nothing depends on what follows the last period, so all adjoints begin at 0. */
export function clearAdjoints(space: Workspace): void {
  const clear = (real: Pointer): void => space.code.store(real, 0);
  forEachDerivative(space, clear);
  forEachReal(space, 'adjoints', adjointsSize(space.shape, COUNTS), clear);
}

const inGradient = (input: Pointer): Pointer => ({
  ...input,
  memory: { kind: 'lanes', name: GRADIENT_OF[input.memory.name as Differentiated] },
});

export function increase(code: Code, target: Pointer, amount: Real): void {
  code.store(target, add(load(target), amount));
}

/** Adds to the gradient with respect to `input`, a real that was loaded from an input memory. */
export function creditReal(code: Code, input: Real, amount: Real): void {
  increase(code, inGradient((input as Load).pointer), amount);
}

/** Adds to the gradient with respect to `input`, a matrix in an input memory. Its known zeros get nothing. */
export function credit(code: Code, input: LaneMatrix, ...summands: (Term | LaneMatrix)[]): void {
  const { pointer, lowerPointer } = input;
  const target: LaneMatrix = {
    ...input,
    pointer: (row, column) => inGradient(pointer(row, column)),
    lowerPointer: lowerPointer && ((row, column) => inGradient(lowerPointer(row, column))),
  };
  assign(code, target, target, ...summands);
}

/**
 * Does what `credit` does, for a symmetric input and its doubled adjoint. The diagonal has no mirror image, and gets
 * half.
 */
export function creditSymmetric(code: Code, input: LaneMatrix, adjoint: LaneMatrix): void {
  credit(code, input, adjoint);
  recurrence(code, input.rows, 16).each(0, input.rows, (k) =>
    creditReal(code, entry(input, k, k), multiply(-0.5, entry(adjoint, k, k))),
  );
}
