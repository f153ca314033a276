import { afterAll } from 'vitest';
import { projectPath, removeScratchFolders } from './folders.js';

// No test compiles C or times engines unless it asks to, and none writes to the user's cache.
process.env.REGIMELAB_AUTO_ENGINES = 'wasm';
process.env.REGIMELAB_CACHE_DIR = projectPath('node_modules', '.cache', 'regimelab');

afterAll(removeScratchFolders);
