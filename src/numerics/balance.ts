/** Evens out rows and columns by a diagonal similarity, which keeps the roots and frees them from units. */
export function balance(dynamics: readonly Float64Array[], size: number): void {
  for (let changed = true, round = 0; changed && round < 100; round++) {
    changed = false;
    for (let i = 0; i < size; i++) {
      let row = 0;
      let column = 0;
      for (const T of dynamics) {
        for (let j = 0; j < size; j++) {
          row += j === i ? 0 : Math.abs(T[i * size + j]);
          column += j === i ? 0 : Math.abs(T[j * size + i]);
        }
      }
      const factor = 2 ** Math.trunc(Math.log2(row / column) / 2);
      if (factor === 1 || factor === 0 || !Number.isFinite(factor)) continue;
      changed = true;
      for (const T of dynamics) {
        for (let j = 0; j < size; j++) {
          T[i * size + j] /= factor;
          T[j * size + i] *= factor;
        }
      }
    }
  }
}
