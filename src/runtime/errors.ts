/** A place in a user's file. Lines and columns count from 1. */
export interface Place {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

export function describePlace({ file, line, column }: Place): string {
  return [file, line, column].filter((part) => part !== undefined).join(':');
}

/** The base of every error that regimelab raises on purpose. The message is complete: place, then reason. */
export class RegimelabError extends Error {
  constructor(
    readonly reason: string,
    readonly place?: Place,
  ) {
    super(place ? `${describePlace(place)}: ${reason}` : reason);
    this.name = new.target.name;
  }
}

/** A file, option or argument is wrong. */
export class InputError extends RegimelabError {}

export type SolutionFailure = 'no-steady-state' | 'no-stable-solution' | 'indeterminate' | 'invalid-value';

/** The model is well formed, but has no usable solution at these parameter values. */
export class SolutionError extends InputError {
  constructor(
    readonly failure: SolutionFailure,
    reason: string,
    place?: Place,
  ) {
    super(reason, place);
  }
}

/** The input was accepted, but the work on it failed: a singular covariance, a device fault, a full disk. */
export class ComputationError extends RegimelabError {}

/** The engine that was asked for cannot run on this machine. */
export class EngineUnavailableError extends RegimelabError {
  constructor(
    reason: string,
    readonly cure: string,
  ) {
    super(`${reason} ${cure}`);
  }
}

/** The caller's `AbortSignal` fired. */
export class CancelledError extends RegimelabError {
  constructor(reason: string = 'Cancelled.') {
    super(reason);
  }
}

/** The result, or nothing if the work refuses its input. */
export function unlessRefused<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export function throwIfCancelled(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new CancelledError();
}
