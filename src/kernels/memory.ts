import { lazy } from '../runtime/lazy.js';
import { memoryLimit } from '../runtime/memory-limit.js';

/** An engine on the processor may take half of the memory that the process may use. */
export const memoryBudget = lazy((): number => memoryLimit() / 2);
