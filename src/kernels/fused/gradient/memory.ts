// What the gradient keeps beside the filter's memories. The derivative of the log-likelihood with respect to a value
// is that value's *adjoint*. A symmetric matrix's adjoint is held doubled: each entry is the sum of its own derivative
// and its mirror image's.
import { assign } from '../../codegen/assign.js';
import type { Code } from '../../codegen/builder.js';
import { plus, times, type Int } from '../../codegen/integers.js';
import { entry, type LaneMatrix } from '../../codegen/matrices.js';
import { add, advance, load, multiply, type Load, type Pointer, type Real } from '../../codegen/reals.js';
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
type GradientMemory = (typeof GRADIENT_OF)[Differentiated] | 'gains' | 'adjoints';

const DIFFERENTIATED = Object.keys(GRADIENT_OF) as Differentiated[];

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- The type would repeat the body.
function partsOf({ carried, observables, regimes }: Shape) {
  const [x, y] = [vectorLayout(carried), vectorLayout(observables)];
  const [xx, xy, yy] = [
    symmetricLayout(carried),
    matrixLayout(carried, observables),
    symmetricLayout(observables),
  ];
  return {
    /** [frame][history] The tape keeps the gain K, F⁻¹ v and F⁻¹ of each Kalman step. */
    gain: recordLayout({ K: xy, e: y, inverse: yy }),
    /** [mixture] These are the adjoints of its moments, and for each parent its share w and the column P̄ d. */
    mixture: recordLayout({
      mean: x,
      covariance: xx,
      shares: vectorLayout(regimes),
      pulls: matrixLayout(carried, regimes),
    }),
    /** [history] These are the adjoints of its log probabilities, and of its predicted moments m and M. */
    history: recordLayout({ prior: scalarLayout, posterior: scalarLayout, x, y, xx, xy, yy }),
  };
}

type Parts = ReturnType<typeof partsOf>;
export type GradientView<Name extends keyof Parts> = ViewOf<Parts[Name]>;

/** The reals that one sample needs in each of the gradient's memories. */
export function gradientSizes(shape: Shape, settings: Settings): Record<GradientMemory, number> {
  const { gain, mixture, history } = partsOf(shape);
  const inputs = systemSizes(shape, layoutsFor(shape), settings);
  const wanted = (size: number): number => (shape.gradient ? size : 0);
  return {
    parametersGradient: wanted(inputs.parameters),
    priorsGradient: wanted(inputs.priors),
    transitionsGradient: wanted(inputs.transitions),
    interceptsGradient: wanted(inputs.intercepts),
    gains: wanted(tapeFrames(settings) * settings.histories * gain.size),
    adjoints: wanted(settings.mixtures * mixture.size + settings.histories * history.size),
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

export function mixtureAdjoint(space: Workspace, index: Int): GradientView<'mixture'> {
  const { mixture } = partsOf(space.shape);
  return item(space, 'adjoints', mixture, times(index, mixture.size));
}

export function historyAdjoint(space: Workspace, index: Int): GradientView<'history'> {
  const { mixture, history } = partsOf(space.shape);
  const start = plus(times(setting('mixtures'), mixture.size), times(index, history.size));
  return item(space, 'adjoints', history, start);
}

/** Nothing depends on what follows the last period, so all adjoints begin at 0. */
export function clearAdjoints(space: Workspace): void {
  const { code, shape } = space;
  const { mixture, history } = partsOf(shape);
  const clear = (name: MemoryName, size: Int): void =>
    code.loop(0, size, (index) => code.store(advance({ memory: memoryOf(shape, name), index: 0 }, index), 0));
  const sizes = systemSizes(shape, layoutsFor(shape), {
    length: setting('length'),
    starts: setting('starts'),
    varyingTransition: setting('varyingTransition'),
  });
  for (const name of DIFFERENTIATED) clear(GRADIENT_OF[name], sizes[name]);
  clear(
    'adjoints',
    plus(times(setting('mixtures'), mixture.size), times(setting('histories'), history.size)),
  );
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

/** As `credit`, for a symmetric input and its doubled adjoint. The diagonal has no mirror image, and gets half. */
export function creditSymmetric(code: Code, input: LaneMatrix, adjoint: LaneMatrix): void {
  credit(code, input, adjoint);
  recurrence(code, input.rows, 16).each(0, input.rows, (k) =>
    creditReal(code, entry(input, k, k), multiply(-0.5, entry(adjoint, k, k))),
  );
}
