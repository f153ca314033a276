// Apart from the planning of draws, so that a worker thread need not load that.
import { streamKey } from '../../../numerics/random.js';
import type { Packs } from '../host/lanes.js';
import type { DrawPlan } from './draw-plan.js';
import { KEY_WORDS } from './shape.js';

/** Tells the program each lane's keys, and then whether it holds one of the `samples`. Spare lanes take the samples that follow. */
export function writeKeys(
  keys: Float64Array,
  { seed, purposes, sizes }: DrawPlan,
  { first, count, lanes }: Packs,
  samples: number,
): void {
  for (let slot = 0; slot < count * lanes; slot++) {
    let at = Math.floor(slot / lanes) * sizes.keys * lanes + (slot % lanes);
    for (const purpose of purposes) {
      const key = streamKey(seed, first + slot, purpose);
      for (let word = 0; word < KEY_WORDS; word++, at += lanes)
        keys[at] = parseInt(key.slice(8 * word, 8 * word + 8), 16) | 0;
    }
    keys[at] = Number(slot < samples);
  }
}
