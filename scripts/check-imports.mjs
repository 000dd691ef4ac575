// Refuses an import or #include that goes up the layers or round in a circle.
// Usage, from the project's folder: node scripts/check-imports.mjs src cpp
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import ts from 'typescript';

// Lowest first. A folder may use itself and those before it. docs/architecture.md says what each is for.
const LAYERS = {
  src: `support work text options matrix output table tree raster formula families spec native terms model fit run
    analysis plot report simulate stan api index.ts classic.ts cluster cli`,
  cpp: 'support simd random families priors model terms state updates run posterior diagnostics simulation tests',
};

/** The files of the project that `file` names: as values or types, and with import, export or require. */
function dependencies(file) {
  const text = readFileSync(file, 'utf8');
  const folder = posix.dirname(file);
  if (!file.endsWith('.ts')) {
    return [...text.matchAll(/^\s*#\s*include\s*["<](.+?)[">]/gm)].flatMap(
      ([, name]) => [posix.join(folder, name), posix.join('cpp', name)].find(existsSync) ?? [],
    );
  }
  return ts
    .preProcessFile(text, true, true)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName }) => posix.join(folder, fileName.replace(/\.js$/, '')))
    .flatMap((path) => [`${path}.ts`, posix.join(path, 'index.ts')].find(existsSync) ?? []);
}

function* layerFaults(graph, order) {
  const layerOf = (file) => file.split('/')[1];
  const rankOf = (file) => order.indexOf(layerOf(file));
  for (const [file, used] of graph) {
    if (rankOf(file) < 0)
      yield `${file} is in no layer. Move it, or add its folder to scripts/check-imports.mjs.`;
    else {
      for (const other of used.filter((each) => rankOf(each) > rankOf(file)))
        yield `${file} uses ${other}, but ${layerOf(other)} lies above ${layerOf(file)}. Move what both need down.`;
    }
  }
}

function* circles(graph, files = graph.keys(), path = [], done = new Set()) {
  for (const file of files) {
    if (path.includes(file)) yield `A circle: ${[...path.slice(path.indexOf(file)), file].join(' → ')}`;
    else if (!done.has(file)) {
      yield* circles(graph, graph.get(file) ?? [], [...path, file], done);
      done.add(file);
    }
  }
}

for (const tree of process.argv.slice(2)) {
  const files = readdirSync(tree, { recursive: true })
    .filter((name) => /\.(ts|[ch]pp)$/.test(name))
    .map((name) => `${tree}/${name.replaceAll('\\', '/')}`)
    .sort();
  const graph = new Map(files.map((file) => [file, [...new Set(dependencies(file))]]));
  for (const fault of [...layerFaults(graph, LAYERS[tree].split(/\s+/)), ...circles(graph)]) {
    console.error(fault);
    process.exitCode = 1;
  }
}
