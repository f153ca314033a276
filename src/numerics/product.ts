// The inner loops of a product of `Dense` matrices.
import { RowOperations } from './row-operations.js';

type Form = 'plain' | 'symmetric';

/**
 * Writes left · right to `target`, in tiles of three by three that stay in registers. A tile that overhangs the edge
 * repeats the last row or column. A symmetric product is left · right′, and only its lower half is computed, and then
 * mirrored. A large product skips the zeros of `left`.
 */
export function product(
  target: Float64Array,
  left: Float64Array,
  right: Float64Array,
  rows: number,
  columns: number,
  form: Form = 'plain',
): Float64Array {
  const inner = (left.length / rows) | 0;
  const symmetric = form === 'symmetric';
  const down = form === 'plain' ? columns : 1;
  const across = form === 'plain' ? 1 : inner;
  const operations = RowOperations.suiting(rows, inner, columns);
  operations?.multiply(target, left, right, { rows, columns, down, across, isLower: symmetric });
  for (let i0 = 0; !operations && i0 < rows; i0 += 3) {
    const i1 = Math.min(i0 + 1, rows - 1);
    const i2 = Math.min(i0 + 2, rows - 1);
    for (let j0 = 0, end = symmetric ? i0 + 1 : columns; j0 < end; j0 += 3) {
      const j1 = Math.min(j0 + 1, columns - 1);
      const j2 = Math.min(j0 + 2, columns - 1);
      const l0 = i0 * inner;
      const l1 = i1 * inner;
      const l2 = i2 * inner;
      const r0 = j0 * across;
      const r1 = j1 * across;
      const r2 = j2 * across;
      let s00 = 0;
      let s01 = 0;
      let s02 = 0;
      let s10 = 0;
      let s11 = 0;
      let s12 = 0;
      let s20 = 0;
      let s21 = 0;
      let s22 = 0;
      for (let k = 0; k < inner; k++) {
        const a0 = left[l0 + k];
        const a1 = left[l1 + k];
        const a2 = left[l2 + k];
        const b0 = right[r0 + k * down];
        const b1 = right[r1 + k * down];
        const b2 = right[r2 + k * down];
        s00 += a0 * b0;
        s01 += a0 * b1;
        s02 += a0 * b2;
        s10 += a1 * b0;
        s11 += a1 * b1;
        s12 += a1 * b2;
        s20 += a2 * b0;
        s21 += a2 * b1;
        s22 += a2 * b2;
      }
      const t0 = i0 * columns;
      const t1 = i1 * columns;
      const t2 = i2 * columns;
      target[t0 + j0] = s00;
      target[t0 + j1] = s01;
      target[t0 + j2] = s02;
      target[t1 + j0] = s10;
      target[t1 + j1] = s11;
      target[t1 + j2] = s12;
      target[t2 + j0] = s20;
      target[t2 + j1] = s21;
      target[t2 + j2] = s22;
    }
  }
  if (symmetric) {
    for (let i = 1; i < rows; i++) for (let j = 0; j < i; j++) target[j * rows + i] = target[i * rows + j];
  }
  return target;
}
