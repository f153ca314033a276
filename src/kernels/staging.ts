/** Lends host memory to batches. Memory that has been touched before is several times quicker to fill. */
export class Staging {
  /** Shortest first. */
  private readonly spare: Float64Array[] = [];

  /** The memory may be of a kind that worker threads or a device can fill. */
  constructor(
    private readonly allocate: (bytes: number) => ArrayBufferLike = (bytes) => new ArrayBuffer(bytes),
    private readonly release?: (memory: ArrayBufferLike) => void,
  ) {}

  /** The work may borrow arrays, with any contents, for as long as it lasts. */
  async lend<Result>(work: (borrow: (size: number) => Float64Array) => Promise<Result>): Promise<Result> {
    const lent: Float64Array[] = [];
    try {
      return await work((size) => {
        const array = this.take(size);
        lent.push(array);
        return array.subarray(0, size);
      });
    } finally {
      this.spare.push(...lent);
      this.spare.sort((first, second) => first.length - second.length);
    }
  }

  private take(size: number): Float64Array {
    // Where none is long enough the longest makes way, so that no more are kept than were ever lent at once.
    const [array] = this.spare.splice(
      this.spare.findIndex(({ length }) => length >= size),
      1,
    );
    if (array && array.length >= size) return array;
    if (array) this.release?.(array.buffer);
    return new Float64Array(this.allocate(size * Float64Array.BYTES_PER_ELEMENT));
  }
}
