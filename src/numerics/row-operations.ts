// Large products and substitutions, as lists of operations on rows that WebAssembly SIMD runs on a panel of columns at
// a time. Zero weights are left out, and the rest are added in the order of the plain loops, so the digits are theirs.
import { createRequire } from 'node:module';
import { tabulate } from './linear-algebra.js';

/** Columns in a panel: their sums stay in registers. */
const PANEL = 16;
const ROW_BYTES = 8 * PANEL;
const PAGE_BYTES = 2 ** 16;
/** A record is a real and two addresses. */
const RECORD_BYTES = 16;
/** With fewer multiplications than this, listing the operations costs what it saves. */
const LEAST_WORK = 1e5;

/** An operation is the record (divisor, row, end of its terms), and then a record (weight, row) for each term. */
function moduleText(): string {
  const each = (write: (sum: string, place: (row: string) => string) => string): string =>
    tabulate(PANEL / 2, (pair) =>
      write(`$sum${pair}`, (row) => `offset=${16 * pair} (local.get ${row})`),
    ).join(' ');
  const read = (real: string, row: string): string => `
    (local.set ${real} (v128.load64_splat (local.get $at)))
    (local.set ${row} (i32.load offset=8 (local.get $at)))
    (local.set $at (i32.add (local.get $at) (i32.const ${RECORD_BYTES})))`;
  return `(module (import "host" "memory" (memory 1))
    (func (export "run") (param $at i32) (param $end i32)
      (local $to i32) (local $from i32) (local $stop i32) (local $divisor v128) (local $weight v128)
      ${each((sum) => `(local ${sum} v128)`)}
      (loop $operation
        (local.set $stop (i32.load offset=12 (local.get $at)))
        ${read('$divisor', '$to')}
        ${each((sum, place) => `(local.set ${sum} (v128.load ${place('$to')}))`)}
        (if (i32.lt_u (local.get $at) (local.get $stop)) (then (loop $term
          ${read('$weight', '$from')}
          ${each((sum, place) => `(local.set ${sum} (f64x2.add (local.get ${sum}) (f64x2.mul (local.get $weight) (v128.load ${place('$from')}))))`)}
          (br_if $term (i32.lt_u (local.get $at) (local.get $stop))))))
        ${each((sum, place) => `(v128.store ${place('$to')} (f64x2.div (local.get ${sum}) (local.get $divisor)))`)}
        (br_if $operation (i32.lt_u (local.get $at) (local.get $end))))))`;
}

/** Memory holds the panel, and then the operations. */
export class RowOperations {
  private static module?: WebAssembly.Module;
  /** This is null once WebAssembly has proved unavailable, as under a limit on virtual memory. */
  private static shared?: RowOperations | null;

  private readonly reals: Float64Array;
  private readonly words: Int32Array;
  private readonly run: (from: number, to: number) => void;

  private constructor(pages: number) {
    if (!RowOperations.module) {
      // Loaded on use, since most commands have no large matrix.
      const assembler = createRequire(import.meta.url)('watr/compile') as typeof import('watr/compile');
      RowOperations.module = new WebAssembly.Module(
        assembler.default(moduleText()) as Uint8Array<ArrayBuffer>,
      );
    }
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    this.run = new WebAssembly.Instance(RowOperations.module, { host: { memory } }).exports
      .run as typeof this.run;
    this.reals = new Float64Array(memory.buffer);
    this.words = new Int32Array(memory.buffer);
  }

  /**
   * The operations for a matrix of `rows` by `inner` that acts on so many columns, or nothing where plain loops are
   * to do it.
   */
  static suiting(rows: number, inner: number, columns: number): RowOperations | undefined {
    if (rows * inner * columns < LEAST_WORK || columns < PANEL || RowOperations.shared === null)
      return undefined;
    const bytes = (rows + inner) * ROW_BYTES + rows * (inner + 2) * RECORD_BYTES;
    try {
      if (!RowOperations.shared || RowOperations.shared.reals.byteLength < bytes)
        RowOperations.shared = new RowOperations(2 ** Math.ceil(Math.log2(1 + bytes / PAGE_BYTES)));
    } catch {
      RowOperations.shared = null;
    }
    return RowOperations.shared ?? undefined;
  }

  /**
   * target = left · right, where `right` has these steps down a column and across a row.
   * If `isLower`, entries above the diagonal may be left out.
   */
  multiply(
    target: Float64Array,
    left: Float64Array,
    right: Float64Array,
    {
      rows,
      columns,
      down,
      across,
      isLower,
    }: Readonly<Record<'rows' | 'columns' | 'down' | 'across', number> & { isLower: boolean }>,
  ): void {
    const inner = left.length / rows;
    const starts = [(inner + rows) * ROW_BYTES];
    for (let row = 0; row < rows; row++)
      starts.push(this.list(starts[row], inner + row, 1, left, row * inner, 0, inner, 1));
    for (let first = 0; first < columns; first += PANEL) {
      const [width, top] = [Math.min(PANEL, columns - first), isLower ? first : 0];
      this.load(right, first * across, inner, width, down, across);
      this.reals.fill(0, inner * PANEL, (inner + rows) * PANEL);
      this.run(starts[top], starts[rows]);
      this.store(target, top * columns + first, inner + top, rows - top, width, columns);
    }
  }

  /** right ← U⁻¹ L⁻¹ right, where `factors` holds U, and below the diagonal the multipliers of L. */
  substitute(factors: Float64Array, right: Float64Array, size: number): void {
    const [start, columns] = [size * ROW_BYTES, right.length / size];
    let end = start;
    for (let row = 1; row < size; row++) end = this.list(end, row, 1, factors, row * size, 0, row, -1);
    for (let row = size - 1; row >= 0; row--)
      end = this.list(end, row, factors[row * size + row], factors, row * size, row + 1, size, -1);
    for (let first = 0; first < columns; first += PANEL) {
      const width = Math.min(PANEL, columns - first);
      this.load(right, first, size, width, columns, 1);
      this.run(start, end);
      this.store(right, first, 0, size, width, columns);
    }
  }

  /** Writes row ← (row + sign · Σ_k weights[offset + k] · row k) / divisor at an address, and returns its end. */
  private list(
    address: number,
    row: number,
    divisor: number,
    weights: Float64Array,
    offset: number,
    from: number,
    to: number,
    sign: number,
  ): number {
    const { reals, words } = this;
    const head = address >> 4;
    let record = head + 1;
    for (let k = from; k < to; k++) {
      const weight = weights[offset + k];
      if (weight === 0) continue;
      reals[2 * record] = sign * weight;
      words[4 * record++ + 2] = k * ROW_BYTES;
    }
    reals[2 * head] = divisor;
    words[4 * head + 2] = row * ROW_BYTES;
    return (words[4 * head + 3] = record * RECORD_BYTES);
  }

  private load(
    source: Float64Array,
    offset: number,
    rows: number,
    width: number,
    down: number,
    across: number,
  ): void {
    const { reals } = this;
    // What an earlier call left there could be subnormal, and slow.
    if (width < PANEL) reals.fill(0, 0, rows * PANEL);
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < width; column++)
        reals[row * PANEL + column] = source[offset + row * down + column * across];
    }
  }

  private store(
    target: Float64Array,
    offset: number,
    top: number,
    rows: number,
    width: number,
    down: number,
  ): void {
    const { reals } = this;
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < width; column++)
        target[offset + row * down + column] = reals[(top + row) * PANEL + column];
    }
  }
}
