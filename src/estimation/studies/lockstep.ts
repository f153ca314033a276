export { inLockstep } from '../posterior/lockstep.js';
