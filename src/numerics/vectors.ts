// Vectors in typed arrays, for the loops in which the solver and the stationary moments spend their time.

const SLAB_LENGTH = 8192;
let slab = new ArrayBuffer(0);
let slabUsed = SLAB_LENGTH;

/** Gives zeros. Small arrays are cut from a shared slab, since a buffer of their own costs more than the work on them. */
export function allocate(length: number): Float64Array {
  if (length > SLAB_LENGTH / 4) return new Float64Array(length);
  if (slabUsed + length >= SLAB_LENGTH) {
    slab = new ArrayBuffer(8 * SLAB_LENGTH);
    slabUsed = 0;
  }
  slabUsed += length;
  return new Float64Array(slab, 8 * (slabUsed - length), length);
}

export function copyOf(source: Float64Array): Float64Array {
  const copy = allocate(source.length);
  copy.set(source);
  return copy;
}

export function sameValues(left: Float64Array, right: Float64Array): boolean {
  for (let i = 0; i < left.length; i++) if (left[i] !== right[i]) return false;
  return true;
}

export function innerProduct(left: Float64Array, right: Float64Array): number {
  // Two sums, so that each addition need not wait for the one before.
  const paired = left.length & ~1;
  let even = paired < left.length ? left[paired] * right[paired] : 0;
  let odd = 0;
  for (let i = 0; i < paired; i += 2) {
    even += left[i] * right[i];
    odd += left[i + 1] * right[i + 1];
  }
  return even + odd;
}

export function norm(vector: Float64Array): number {
  return Math.sqrt(innerProduct(vector, vector));
}

/** target += factor · source */
export function addScaled(target: Float64Array, factor: number, source: Float64Array): Float64Array {
  for (let i = 0; i < target.length; i++) target[i] += factor * source[i];
  return target;
}

export function scale(target: Float64Array, factor: number): Float64Array {
  for (let i = 0; i < target.length; i++) target[i] *= factor;
  return target;
}

/** target = Σ weights[k] · terms[k] */
export function combine(
  target: Float64Array,
  weights: readonly number[],
  terms: readonly Float64Array[],
): Float64Array {
  target.fill(0);
  for (let k = 0; k < weights.length; k++) if (weights[k] !== 0) addScaled(target, weights[k], terms[k]);
  return target;
}
