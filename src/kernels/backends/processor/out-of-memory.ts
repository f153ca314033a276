import { addressLimit } from '../../../runtime/address-space.js';
import { ComputationError } from '../../../runtime/errors.js';
import { inMegabytes } from '../../../runtime/sizes.js';

/** The error for a thread that cannot have its memory. */
export function outOfMemory(bytes: number): ComputationError {
  const limit = addressLimit();
  const cure =
    limit === Infinity
      ? 'Use fewer threads or a lower order.'
      : `Virtual memory is limited to ${inMegabytes(limit)} (ulimit -v): raise that, or use fewer threads. ` +
        'A program that calls the library must be started with node --disable-wasm-trap-handler.';
  return new ComputationError(
    `There is no memory for the ${inMegabytes(bytes)} that a thread needs. ${cure}`,
  );
}
