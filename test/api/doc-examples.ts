import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { projectPath } from '../support/folders.js';

export const IMPORT = /from (['"])regimelab\1/g;

function examplesOn(page) {
  const text = readFileSync(projectPath(page), 'utf8').replaceAll('\r\n', '\n');
  const blocks = [...text.matchAll(/(?:as `([^`\n]+)`:\n\n)?^```(\w*)\n(.*?)^```$/gms)];
  const files = Object.fromEntries(blocks.flatMap(([, name, , content]) => (name ? [[name, content]] : [])));
  return blocks
    .filter(([, , , code]) => code.match(IMPORT))
    .map(([, , language, code], index) => ({
      title: `${page}, example ${index + 1}`,
      language,
      code,
      files,
    }));
}

/** Each block of code that imports the package, with the files that its page asks the reader to save. */
export const docExamples = ['README.md', ...readdirSync(projectPath('docs')).map((name) => `docs/${name}`)]
  .filter((page) => page.endsWith('.md') && existsSync(projectPath(page)))
  .flatMap(examplesOn);
