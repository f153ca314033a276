// Writes the JSON Schemas that editors use: npx tsx scripts/generate-schemas.ts
import { writeFileSync } from 'node:fs';
import { packagePath } from '../src/runtime/package.js';
import { jsonSchemas } from './schemas.js';

for (const [name, text] of jsonSchemas()) writeFileSync(packagePath('schemas', name), text);
