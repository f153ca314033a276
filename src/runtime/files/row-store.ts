// Rows of numbers that arrive in any order: in memory while they are few, and else in a temporary file.
import { createHash } from 'node:crypto';
import { closeSync, readSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { ComputationError } from '../errors.js';
import { systemReason } from './files.js';
import { openNamelessFile } from './outputs.js';
import { MEGABYTE } from '../sizes.js';

const MOST_IN_MEMORY = 64 * MEGABYTE;
const REAL_BYTES = Float64Array.BYTES_PER_ELEMENT;
const BUFFERED_ROWS = 4096;

const closing = new FinalizationRegistry<number>(closeSync);

function onDisk<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw new ComputationError(
      `cannot keep a large table in ${tmpdir()}: ${systemReason(error)}. Name another folder in TMPDIR.`,
    );
  }
}

export class RowStore {
  /** All rows, or else those from `first` on that are not yet in the file. */
  private readonly held: Float64Array;
  private readonly descriptor?: number;
  private first = 0;
  private count = 0;

  constructor(
    private readonly rows: number,
    private readonly width: number,
    mostInMemory: number = MOST_IN_MEMORY,
  ) {
    const fits = rows * width * REAL_BYTES <= mostInMemory;
    this.held = new Float64Array((fits ? rows : BUFFERED_ROWS) * width);
    if (fits) return;
    this.descriptor = onDisk(openNamelessFile);
    closing.register(this, this.descriptor);
  }

  write(row: number, values: Float64Array): void {
    if (this.descriptor === undefined) return this.held.set(values, row * this.width);
    if (row !== this.first + this.count || this.count === BUFFERED_ROWS) {
      this.flush();
      this.first = row;
    }
    this.held.set(values, this.count++ * this.width);
  }

  /** [row][column] */
  read(first: number, count: number): Float64Array {
    if (this.descriptor === undefined)
      return this.held.subarray(first * this.width, (first + count) * this.width);
    this.flush();
    const values = new Float64Array(count * this.width);
    this.transfer(readSync, values, first);
    return values;
  }

  /** A checksum of the values, whatever the order in which they came. */
  checksum(): string {
    const hash = createHash('sha256');
    for (let first = 0; first < this.rows; first += BUFFERED_ROWS)
      hash.update(this.read(first, Math.min(BUFFERED_ROWS, this.rows - first)));
    return hash.digest('hex');
  }

  private flush(): void {
    this.transfer(writeSync, this.held.subarray(0, this.count * this.width), this.first);
    this.count = 0;
  }

  private transfer(
    move: (
      descriptor: number,
      values: Float64Array,
      offset: number,
      length: number,
      position: number,
    ) => number,
    values: Float64Array,
    row: number,
  ): void {
    onDisk(() => {
      for (let done = 0; done < values.byteLength;) {
        const moved = move(
          this.descriptor!,
          values,
          done,
          values.byteLength - done,
          row * this.width * REAL_BYTES + done,
        );
        if (moved === 0) throw new Error('the file has ended');
        done += moved;
      }
    });
  }
}
