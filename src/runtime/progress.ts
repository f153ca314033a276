/** How far a long computation has come. `done` and `total` are in the same unit, proportional to time. */
export interface Progress {
  readonly stage: string;
  readonly done: number;
  readonly total: number;
}

/** What every long computation accepts. */
export interface Monitoring {
  readonly onProgress?: (progress: Progress) => void;
  readonly onWarning?: (message: string) => void;
  readonly signal?: AbortSignal;
}
