import { afterAll } from 'vitest';
import { removeScratchFolders } from './folders.js';

afterAll(removeScratchFolders);
