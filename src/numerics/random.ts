import { hash } from 'node:crypto';
import seedrandom from 'seedrandom';

/** Gives 32 random bits a call, as a signed integer. */
export type Stream = () => number;

/** Gives a stream's key in hexadecimal. Neighbouring seeds and samples are hashed, so that their streams have nothing in common. */
export function streamKey(seed: number | string, sample: number, purpose: string): string {
  return hash('sha256', JSON.stringify([String(seed), sample, purpose]));
}

export function openStream(seed: number | string, sample: number, purpose: string): Stream {
  const { int32 } = seedrandom.xor4096(streamKey(seed, sample, purpose));
  return int32;
}

/** Draws a number in (0, 1), with 52 random bits. */
export function uniform(next: Stream): number {
  return ((next() >>> 0) * 2 ** 20 + (next() >>> 12) + 0.5) * 2 ** -52;
}

// Marsaglia and Tsang's ziggurat: 256 layers of equal area cover the half-normal density.
export const LAYERS = 256;
export const TAIL_START = 3.6541528853610088;
const LAYER_AREA = 0.004928673233974655;

function density(x: number): number {
  return Math.exp(-0.5 * x * x);
}

/** The layers' widths from the bottom up. The lowest is widened by the area of the tail. */
function layerWidths(): Float64Array {
  const widths = new Float64Array(LAYERS + 1);
  widths[0] = LAYER_AREA / density(TAIL_START);
  widths[1] = TAIL_START;
  for (let layer = 1; layer < LAYERS - 1; layer++) {
    widths[layer + 1] = Math.sqrt(-2 * Math.log(LAYER_AREA / widths[layer] + density(widths[layer])));
  }
  return widths;
}

export const WIDTHS = layerWidths();
export const HEIGHTS = WIDTHS.map(density);

/** Most gamma variates are accepted by this bound, without a logarithm. */
export const GAMMA_SQUEEZE = 0.0331;
const ONE_NORMAL = new Float64Array(1);

function tail(next: Stream): number {
  for (;;) {
    const excess = -Math.log(uniform(next)) / TAIL_START;
    if (-2 * Math.log(uniform(next)) > excess * excess) return TAIL_START + excess;
  }
}

/** Fills `target` from `from` up to `to` with exact standard normals of 53 random bits each. */
export function fillNormal(next: Stream, target: Float64Array, from: number, to: number): void {
  for (let at = from; at < to;) {
    // The layer and the position in it take different bits, so that they are independent.
    const bits = next();
    const layer = bits & (LAYERS - 1);
    const x = (next() * 2 ** 21 + (bits >>> 11)) * 2 ** -52 * WIDTHS[layer];
    if (Math.abs(x) < WIDTHS[layer + 1]) target[at++] = x;
    else if (layer === 0) target[at++] = Math.sign(x) * tail(next);
    else if (HEIGHTS[layer] + uniform(next) * (HEIGHTS[layer + 1] - HEIGHTS[layer]) < density(x)) {
      target[at++] = x;
    }
  }
}

/**
 * Draws the factor that turns a standard normal into a Student t of variance 1: √((ν − 2) / χ²_ν), for ν above 2.
 * Half of χ²_ν is a gamma variate, which Marsaglia and Tsang's (2000) method gives.
 */
export function studentScale(next: Stream, degrees: number): number {
  const d = degrees / 2 - 1 / 3;
  const c = 1 / Math.sqrt(9 * d);
  for (;;) {
    fillNormal(next, ONE_NORMAL, 0, 1);
    const x = ONE_NORMAL[0];
    const root = 1 + c * x;
    const [v, u] = [root * root * root, uniform(next)];
    if (v <= 0) continue;
    const isSqueezed = u < 1 - GAMMA_SQUEEZE * (x * x) * (x * x);
    if (isSqueezed || Math.log(u) < 0.5 * x * x + d * (1 - v + Math.log(v)))
      return Math.sqrt((degrees - 2) / (2 * d * v));
  }
}
