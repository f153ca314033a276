import * as tf from '@tensorflow/tfjs-core';
import type { Tensor } from '@tensorflow/tfjs-core';
import { dispose, tidy } from './algebra.js';

/** Periods are joined into blocks, so that a long sample means neither many tensors nor many reads. */
const BLOCK_LENGTH = 64;

/** One [row, sample] tensor for each period, waiting on the device to be read. */
export class Series {
  private readonly periods: number[] = [];
  private readonly blocks: Tensor[] = [];
  private pending: Tensor[] = [];

  /** Takes over the tensor. Periods may come in any order. */
  add(period: number, rows: Tensor): void {
    this.periods.push(period);
    this.pending.push(rows);
    if (this.pending.length === BLOCK_LENGTH) this.joinPending();
  }

  /** [period][row × sample] */
  async read(): Promise<Float32Array[]> {
    if (this.pending.length > 0) this.joinPending();
    const byPeriod = new Array<Float32Array>(this.periods.length);
    for (const [index, block] of this.blocks.entries()) {
      const periods = this.periods.slice(index * BLOCK_LENGTH, (index + 1) * BLOCK_LENGTH);
      const values = await block.data<'float32'>();
      const size = values.length / periods.length;
      periods.forEach((period, i) => (byPeriod[period] = values.subarray(i * size, (i + 1) * size)));
    }
    return byPeriod;
  }

  dispose(): void {
    dispose(this.blocks, this.pending);
  }

  private joinPending(): void {
    this.blocks.push(tidy(() => tf.concat(this.pending)));
    dispose(this.pending);
    this.pending = [];
  }
}
