// Under `ulimit -v` what counts is the addresses that are reserved, and Node reserves far more than it uses.
import { readFileSync } from 'node:fs';
import type { ResourceLimits } from 'node:worker_threads';
import { MEGABYTE } from './sizes.js';

/** What Node takes before any worker starts. */
const MAIN_THREAD_BYTES = 1024 * MEGABYTE;
const WORKER_CODE_MEGABYTES = 32;

/** The limit on virtual memory in bytes. Only Linux enforces one. */
export function addressLimit(): number {
  try {
    return Number(
      /^Max address space\s+(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1] ?? Infinity,
    );
  } catch {
    return Infinity;
  }
}

/** What the limit leaves for workers and their data. */
export function spareAddresses(): number {
  return Math.max(addressLimit() - MAIN_THREAD_BYTES, 64 * MEGABYTE);
}

/** Keeps a worker from reserving hundreds of megabytes for compiled code. */
export function workerLimits(): ResourceLimits | undefined {
  return addressLimit() < Infinity ? { codeRangeSizeMb: WORKER_CODE_MEGABYTES } : undefined;
}
