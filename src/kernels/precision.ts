export const PRECISIONS = ['float64', 'float32'] as const;
export type Precision = (typeof PRECISIONS)[number];

/** The one that an engine has unless another is asked for. */
export const defaultPrecision = (engine: string = 'auto'): Precision =>
  engine === 'tensor' ? 'float32' : 'float64';

export type RealArray = Float64Array | Float32Array;

/** An IEEE 754 format. */
export interface Format {
  readonly bytes: number;
  readonly fractionBits: number;
  readonly exponentBias: number;
  /** The gap between 1 and the next number. */
  readonly epsilon: number;
  /** A large number that lies so far inside the range that a few of them can be added. */
  readonly huge: number;
}

export const FORMATS: Readonly<Record<Precision, Format>> = {
  float64: { bytes: 8, fractionBits: 52, exponentBias: 1023, epsilon: 2 ** -52, huge: 1e300 },
  float32: { bytes: 4, fractionBits: 23, exponentBias: 127, epsilon: 2 ** -23, huge: 1e36 },
};

/** A constant as this precision holds it: one that is huge in float64 is huge in float32 too, and not infinite. */
export function withinRange(value: number, precision: Precision): number {
  const { huge } = FORMATS[precision];
  return Math.max(-huge, Math.min(value, huge));
}

/** A view of `length` reals, from byte `start` on. */
export function realsIn(
  buffer: ArrayBufferLike,
  start: number,
  length: number,
  precision: Precision,
): RealArray {
  return precision === 'float32'
    ? new Float32Array(buffer, start, length)
    : new Float64Array(buffer, start, length);
}
