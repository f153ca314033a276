import { EngineUnavailableError } from '../../runtime/errors.js';

export type Koffi = typeof import('koffi');

/** Foreign code runs on the stack that koffi gives it, and a driver's compiler needs what a program would have. */
const STACK_BYTES = 8 * 2 ** 20;

let loading: Promise<Koffi> | undefined;

/** The package through which this thread calls compiled code. */
export function loadKoffi(): Promise<Koffi> {
  return (loading ??= load());
}

async function load(): Promise<Koffi> {
  const koffi = await import('koffi').catch(() => {
    throw new EngineUnavailableError(
      'The package koffi does not load on this platform.',
      'Use --engine wasm.',
    );
  });
  try {
    koffi.config({ sync_stack_size: STACK_BYTES, async_stack_size: STACK_BYTES });
  } catch {
    // The calling program already uses koffi, and its settings stand.
  }
  return koffi;
}
