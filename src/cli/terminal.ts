import type { Readable, Writable } from 'node:stream';

/** What a command may touch of the process, so that it can also be run inside one. */
export interface Terminal {
  /** Default: that of the process, which is opened only if it is read. */
  readonly stdin?: Readable;
  readonly stdout: Writable & { readonly columns?: number };
  readonly stderr: Writable & { readonly isTTY?: boolean };
  /** Fires on Ctrl-C or a polite kill. */
  readonly signal: AbortSignal;
}
