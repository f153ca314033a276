// Writes the manual's page of commands: npm run commands
import { writeFileSync } from 'node:fs';
import { packagePath } from '../src/runtime/package.js';
import { commandsPage } from './commands.js';

writeFileSync(packagePath('docs', 'commands.md'), await commandsPage());
