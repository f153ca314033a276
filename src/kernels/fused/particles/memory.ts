// What the particle filter keeps beside the other filters' memories.
import { equals, plus, remainder, times, type Int } from '../../codegen/integers.js';
import { load, type Pointer, type Real } from '../../codegen/reals.js';
import {
  matrixLayout,
  recordLayout,
  scalarLayout,
  symmetricLayout,
  vectorLayout,
  type AnyLayout,
  type ViewOf,
} from '../../codegen/records.js';
import { layoutsFor } from '../layouts.js';
import { frameOf, memoryOf, tapeFrames, Workspace, type View } from '../recursions/workspace.js';
import { setting, type Settings } from '../settings.js';
import { isSmoothed, type Shape } from '../shape.js';

/** One for the selection of particles, and one for that of futures. */
export const UNIFORMS_PER_PERIOD = 2;

/** A candidate that was selected. Its number is `parent` · regimes + `regime`. All three differ by lane. */
export const survivorLayout = recordLayout({
  candidate: scalarLayout,
  parent: scalarLayout,
  regime: scalarLayout,
  logWeight: scalarLayout,
});

export type Survivor = ViewOf<typeof survivorLayout>;

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- The type would repeat the body.
function partsOf(shape: Shape) {
  const { carried, observables } = shape;
  const { gaussian, message } = layoutsFor(shape);
  const weighted = recordLayout({ weight: scalarLayout, message });
  return {
    /** [candidate] The selection's own copy of the weights, which is not in logs. */
    scaledWeights: scalarLayout,
    /** [frame][mixture] The histories that the frame's mixtures were copied from. */
    survivors: survivorLayout,
    /** [history] The mixture of the next period that it became, or −1. */
    slots: scalarLayout,
    /** [parity][future] All that later observations say of the carried states: see `futures.ts`. */
    futures: recordLayout({
      R: matrixLayout(carried, carried, (row, column) => row <= column),
      z: vectorLayout(carried),
    }),
    /** [future] */
    selectedFutures: survivorLayout,
    /** [future][regime] The log probability of the future with this period's regime put before it. */
    branches: scalarLayout,
    /** [parity] */
    references: gaussian,
    /** [regime] The reference's Kalman step: whitened loadings and innovation, A_x − K A_y, and the update. */
    referenceSteps: recordLayout({
      H: matrixLayout(observables, carried),
      e: vectorLayout(observables),
      L: matrixLayout(carried, carried),
      mean: vectorLayout(carried),
      covariance: symmetricLayout(carried),
    }),
    /** [mixture] What one future passes back to a particle, and the weighted sum of that over the futures. */
    pairs: weighted,
    sums: weighted,
  };
}

type Parts = ReturnType<typeof partsOf>;
export type Part<Name extends keyof Parts> = ViewOf<Parts[Name]>;

type Counts = Record<'histories' | 'mixtures' | 'futures' | 'frames', Int>;

/** The offset at which each part begins. The tape comes last, so that the kernel need not know its length. */
function placeParts(shape: Shape, counts: Counts): Record<keyof Parts | 'end', Int> {
  const { histories, mixtures, futures, frames } = counts;
  const smoothing = Number(shape.estimates.some(isSmoothed));
  const parts = partsOf(shape);
  const items: Record<keyof Parts, Int> = {
    references: 2 * smoothing,
    referenceSteps: shape.regimes * smoothing,
    scaledWeights: histories,
    slots: times(histories, smoothing),
    futures: times(futures, 2),
    selectedFutures: plus(futures, 1),
    branches: times(futures, shape.regimes),
    pairs: times(mixtures, smoothing),
    sums: times(mixtures, smoothing),
    survivors: times(frames, plus(mixtures, 1)),
  };
  let end: Int = 0;
  const starts = Object.entries(items).map(([name, count]) => {
    const start = end;
    end = plus(end, times(count, parts[name as keyof Parts].size));
    return [name, start];
  });
  return { ...(Object.fromEntries(starts) as Record<keyof Parts, Int>), end };
}

/** The reals that one sample needs in the memories that only a particle filter has. */
export function particleSizes(shape: Shape, settings: Settings): Record<'uniforms' | 'particles', number> {
  if (!shape.resamples) return { uniforms: 0, particles: 0 };
  const { end } = placeParts(shape, { ...settings, frames: tapeFrames(settings) });
  return { uniforms: UNIFORMS_PER_PERIOD * settings.length, particles: end as number };
}

/** One routine's views of those memories. */
export class Particles {
  private readonly parts: Parts;
  private readonly starts: Record<keyof Parts, Int>;

  constructor(private readonly space: Workspace) {
    const [histories, mixtures, futures] = [setting('histories'), setting('mixtures'), setting('futures')];
    this.parts = partsOf(space.shape);
    this.starts = placeParts(space.shape, { histories, mixtures, futures, frames: 0 });
  }

  /** Gives the part's items by their number. Where the part begins is worked out once, here. */
  list<Name extends keyof Parts>(name: Name, first: Int = 0): (index: Int) => Part<Name> {
    const { code } = this.space;
    const layout = this.parts[name] as AnyLayout<Part<Name>>;
    const start = code.integer(plus(this.starts[name], times(first, layout.size)));
    return (index) => layout.at(this.pointer(code.integer(plus(start, times(index, layout.size)))));
  }

  /** A copy of the item that each lane chooses, counted from `first`. */
  gathered<Name extends keyof Parts>(name: Name, item: Real, first: Int = 0): Part<Name> {
    const { code } = this.space;
    const layout = this.parts[name] as AnyLayout<Part<Name>>;
    const start = this.pointer(code.integer(plus(this.starts[name], times(first, layout.size))));
    const copy = code.temporary(layout.size);
    code.gather(copy, { first: start, stride: layout.size, item }, layout.size);
    return layout.at(copy);
  }

  /** The next period's frame. Its mixtures are this period's surviving particles. */
  laterFrame(): Int {
    return this.space.code.integer(frameOf(plus(this.space.time.period, 1)));
  }

  /** The survivors of a frame's mixtures. One more place follows them, for the selection to write to. */
  survivors(frame: Int): (slot: Int) => Survivor {
    return this.list('survivors', times(frame, plus(setting('mixtures'), 1)));
  }

  /** The first of the futures that begin in this period, or in the next. */
  firstFuture(lead: 0 | 1): Int {
    return times(this.parity(lead), setting('futures'));
  }

  future(lead: 0 | 1, future: Int): Part<'futures'> {
    return this.list('futures', this.firstFuture(lead))(future);
  }

  /** The Gaussian that those futures are stated against: the average of the particles that they can follow. */
  reference(lead: 0 | 1): View<'gaussian'> {
    return this.list('references')(this.parity(lead));
  }

  uniform(direction: 'forward' | 'backward'): Real {
    const { code, shape, time } = this.space;
    const index = plus(times(time.period, UNIFORMS_PER_PERIOD), Number(direction === 'backward'));
    return code.real(load({ memory: memoryOf(shape, 'uniforms'), index }));
  }

  private parity(lead: number): Int {
    return equals(remainder(this.space.time.period, 2), lead);
  }

  private pointer(index: Int): Pointer {
    return { memory: memoryOf(this.space.shape, 'particles'), index };
  }
}

/** The period as the kernel's Kalman step would see it if every mixture were the reference. */
export class ReferenceWorkspace extends Workspace {
  override mixture(): View<'gaussian'> {
    return new Particles(this).reference(0);
  }
}
