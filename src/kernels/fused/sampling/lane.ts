import type { Code } from '../../codegen/builder.js';
import { plus, times, type Int } from '../../codegen/integers.js';
import { advance, load, type Memory, type Pointer, type Real } from '../../codegen/reals.js';
import type { MemoryLayout, ViewOf } from '../../codegen/records.js';
import { withinRange } from '../../precision.js';
import { LOG_ZERO } from '../recursions/probabilities.js';
import { outcomeLayout, samplingLayouts, type SamplingLayouts, type SamplingShape } from './shape.js';
import { PASS } from './tables.js';

/** What lasts through all passes. The host fills `keys`. */
export const SAMPLE_MEMORIES = ['keys', 'streams', 'current', 'samples'] as const;
/** The filter's own, which this program fills or reads in place of the host. */
export const FILTER_MEMORIES = ['priors', 'observations', 'transitions', 'intercepts', 'results'] as const;
/** What a pass scores into. The host reads each sample's `sums`, and `pooled`, which is summed over a pack's samples. */
export const SCORE_MEMORIES = ['sums', 'normalised', 'pooled'] as const;
/** `values` are the model's while samples are drawn, and later the pass's. */
export const SAMPLING_MEMORIES = [
  'values',
  ...SAMPLE_MEMORIES,
  ...FILTER_MEMORIES,
  ...SCORE_MEMORIES,
] as const;

export type SampleMemory = (typeof SAMPLE_MEMORIES)[number];
export type ScoreMemory = (typeof SCORE_MEMORIES)[number];
export type SamplingMemory = (typeof SAMPLING_MEMORIES)[number];

export function samplingMemory({ precision }: SamplingShape, name: SamplingMemory): Memory {
  const narrow = precision === 'float32' && FILTER_MEMORIES.some((own) => own === name);
  return { name, kind: name === 'values' ? 'shared' : 'lanes', narrow };
}

/** One routine's views of one sample's part of a pack. */
export class Lane {
  readonly layouts: SamplingLayouts;
  /** The number that stands for log 0 in the filter. */
  readonly logZero: number;

  constructor(
    readonly code: Code,
    readonly shape: SamplingShape,
    private readonly lane: Int,
    /** The steps or periods of this launch. */
    readonly launch: { readonly from: Int; readonly to: Int },
  ) {
    this.layouts = samplingLayouts(shape);
    this.logZero = withinRange(LOG_ZERO, shape.precision);
  }

  /** Another lane of the same pack. */
  other(lane: Int): Lane {
    return new Lane(this.code, this.shape, lane, this.launch);
  }

  pointer(name: SamplingMemory, entry: Int): Pointer {
    const memory = samplingMemory(this.shape, name);
    if (memory.kind === 'shared' || name === 'pooled') return { memory, index: this.code.integer(entry) };
    const stride = this.shape.lanes;
    return { memory, index: this.code.integer(plus(times(entry, stride), this.lane)), stride };
  }

  /** One of the records that follow one another from `offset` on. */
  item<View>(
    name: SamplingMemory,
    layout: MemoryLayout<View, never>,
    index: Int = 0,
    offset: number = 0,
  ): View {
    return layout.at(this.pointer(name, plus(times(index, layout.size), offset)));
  }

  /** What really happened in a period. */
  truth(period: Int): ViewOf<SamplingLayouts['period']> {
    return this.item('samples', this.layouts.period, period);
  }

  trueRegime(period: Int): Int {
    return this.code.truncate(load(this.truth(period).regime));
  }

  /** One of the filter's results for a period, by its place among them. */
  result(period: Int, place: Int): Real {
    return load(advance(this.pointer('results', times(period, PASS.count('resultSize'))), place));
  }

  outcome(): ViewOf<typeof outcomeLayout> {
    return this.item('sums', outcomeLayout);
  }
}
