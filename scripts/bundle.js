// Node takes about a millisecond to find and load each module, and a command needs hundreds, in every thread. So the
// command line becomes one script, which src/cli/launch.ts runs, and each worker becomes one module.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { build } from 'esbuild';

/** These hold binaries, start workers from their own files, or are large and seldom needed. */
const EXTERNAL = ['koffi', 'piscina', '@tensorflow/*', 'undici', 'read-excel-file', 'iconv-lite'];

/**
 * Each of our modules keeps the `import.meta.url` that it has in dist/, since files are found from there. A package that
 * it loads on first use is taken into the bundle too.
 */
function keepingPlaces(outfile) {
  function rewrite({ path }) {
    const text = readFileSync(path, 'utf8');
    if (!/import\.meta\.url|loadedOnUse/.test(text)) return undefined;
    const place = path.startsWith(resolve('dist')) ? relative(dirname(outfile), path) : '';
    const contents = text
      .replaceAll(/loadedOnUse\((['"][^'"]+['"])\)/g, '((...operands) => require($1)(...operands))')
      .replaceAll(/createRequire\(import\.meta\.url\)(\(['"][^'"]+['"]\))/g, 'require$1')
      .replaceAll(
        'import.meta.url',
        `new URL(${JSON.stringify(place.replaceAll('\\', '/'))}, bundleUrl).href`,
      );
    return { contents };
  }
  return { name: 'keeping-places', setup: (bundler) => bundler.onLoad({ filter: /\.m?js$/ }, rewrite) };
}

/** string-width loads Unicode's tables as it starts, and plain text needs none. zod's translations are never used. */
const leavingOut = {
  name: 'leaving-out',
  setup(bundler) {
    bundler.onResolve({ filter: /^string-width$/ }, ({ resolveDir, namespace }) =>
      namespace === 'file' ? { path: relative('.', resolveDir), namespace: 'width' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'width' }, ({ path }) => ({
      resolveDir: resolve(path),
      contents: `export default (text, options) => {
        if (/^[ -~−–±×]*$/.test(text)) return text.length;
        const found = require('string-width');
        return (found.default ?? found)(text, options);
      };`,
    }));
    bundler.onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({ contents: 'export {};' }));
  },
};

function bundle(entry, outfile, options) {
  return build({
    entryPoints: [entry],
    outfile,
    bundle: true,
    platform: 'node',
    target: 'node20',
    external: EXTERNAL,
    plugins: [keepingPlaces(outfile), leavingOut],
    legalComments: 'none',
    metafile: true,
    write: false,
    ...options,
  });
}

/** Replaces a module by one that holds all that it imports. */
function bundleInPlace(path, options) {
  const js = `import { createRequire as requireFrom } from 'node:module';
const bundleUrl = import.meta.url, require = requireFrom(bundleUrl);`;
  return bundle(path, path, { format: 'esm', banner: { js }, allowOverwrite: true, ...options });
}

/** The licences of the packages whose code the bundles hold. */
function licencesOf(results) {
  const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = inputs.flatMap((path) => /^[^:]*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  const byText = new Map();
  for (const folder of [...new Set(folders)].sort()) {
    const { name, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const files = readdirSync(folder).filter((entry) => /^(licen[cs]e|notice)/i.test(entry));
    const text = [license, ...files.map((file) => readFileSync(join(folder, file), 'utf8'))].join('\n\n');
    byText.set(text, [...(byText.get(text) ?? []), name]);
  }
  return [...byText].map(([text, names]) => `=== ${names.join(', ')}\n\n${text}\n`).join('\n');
}

/** A script in ASCII is read without decoding. esbuild escapes all other characters but those in regular expressions. */
const inAscii = (text) =>
  text.replaceAll(/[\x80-\uffff]/g, (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`);

const workers = readdirSync('dist', { recursive: true }).filter((name) => /(^|[\\/])worker\.js$/.test(name));
const results = await Promise.all([
  // A script that V8 has cached cannot call `import()`, so this one requires what stays outside.
  // Templates become strings, as escaping a character would change what String.raw gives.
  bundle('dist/cli/main.js', 'dist/cli/bundle.cjs', {
    format: 'cjs',
    supported: { 'dynamic-import': false, 'template-literal': false },
    minifyWhitespace: true,
  }),
  bundleInPlace('dist/cli/bin.js', { external: [...EXTERNAL, './main.js'] }),
  ...workers.map((name) => bundleInPlace(join('dist', name))),
]);
for (const { path, text } of results.flatMap(({ outputFiles }) => outputFiles))
  writeFileSync(path, path.endsWith('.cjs') ? inAscii(text) : text);
writeFileSync('dist/BUNDLED-LICENCES.txt', licencesOf(results));
