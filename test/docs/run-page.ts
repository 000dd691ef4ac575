// Runs a page's code as a reader would: in a project that has the built package and examples/mite.
// docs/contributing.md states the rules.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { transformSync } from 'esbuild';
import { blocksOf, ROOT } from './markdown';
import { unexpected } from './warnings';

const EXEMPT = /^\s*(#!.*\n)?(\/\/|#) Not run by the tests: \S/;
const COMMAND = /^\s*(?:npx )?(sympatry .*)$/gm;
const SHELL_FUNCTION = 'sympatry() { "$0" node_modules/sympatry/dist/cli/main.js "$@"; }; ';
const PRELUDE = `
import { spawnSync as $spawn } from 'node:child_process';
import { writeFileSync as $write } from 'node:fs';
import { createRequire } from 'node:module';
const require = createRequire(import.meta.url);
const $warnings = new Set();
process.on('warning', ({ name, message }) => name === 'SympatryWarning' && $warnings.add(message));
const $shell = (line) => {
  const words = ['-ec', ${JSON.stringify(SHELL_FUNCTION)} + line, process.execPath];
  const { status, stderr } = $spawn('sh', words, { maxBuffer: Infinity, encoding: 'utf8' });
  if (status !== 0) throw new Error(line + '\\n' + stderr);
  for (const [, text] of stderr.matchAll(/^Warning: (.*)$/gm)) $warnings.add(text);
};
// Every function of the package, and every method of what they return, leaves the warnings of its result.
const $seen = new Set();
const $watched = (work) =>
  new Proxy(work, { apply: (...call) => $noted(Reflect.apply(...call)) });
function $noted(result) {
  if (result instanceof Promise) return result.then($noted);
  if (!Array.isArray(result?.warnings)) return result;
  for (const text of result.warnings) $warnings.add(text);
  const prototype = Object.getPrototypeOf(result);
  if (['Model', 'Fit'].includes(prototype.constructor.name) && !$seen.has(prototype)) {
    $seen.add(prototype);
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype)))
      if (typeof value === 'function' && name !== 'constructor') prototype[name] = $watched(value);
  }
  return result;
}
const $import = async (name) => {
  const entries = Object.entries(await import(name));
  const isOurs = (value) => name.startsWith('sympatry') && typeof value === 'function';
  return Object.fromEntries(entries.map(([key, value]) => [key, isOurs(value) ? $watched(value) : value]));
};
`;

function statementsOf({ language, title, code }) {
  if (EXEMPT.test(code)) return '';
  if (title) return `$write(${JSON.stringify(title)}, ${JSON.stringify(code)});`;
  if (['sh', 'bash', 'shell'].includes(language)) {
    const lines = code.replaceAll('\\\n', ' ').matchAll(COMMAND);
    return Array.from(lines, ([, line]) => `$shell(${JSON.stringify(line)});`).join('\n');
  }
  if (!['js', 'javascript', 'ts', 'typescript'].includes(language)) return '';
  const script = language.startsWith('t') ? transformSync(code, { loader: 'ts' }).code : code;
  return script.replace(/^import (\{[^}]*\}) from (\S+);/gm, 'const $1 = await $$import($2);');
}

export const stepsOf = (text) => blocksOf(text).map(statementsOf).filter(Boolean);

/** Gives the value of the expression `result`, as JSON carries it, after the last block. */
export async function runPage(text, folder, result = 'null') {
  cpSync(join(ROOT, 'examples/mite'), join(folder, 'examples/mite'), { recursive: true });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/sympatry'), 'junction');
  // Each block's scope lies within the last one's, so that it may use earlier names or declare them anew.
  const steps = [...stepsOf(text), `$write('result.json', JSON.stringify([${result}, [...$warnings]]));`];
  const script = steps.map((step) => `{\n${step}\n`).join('') + '}'.repeat(steps.length);
  writeFileSync(join(folder, 'page.mjs'), PRELUDE + script);
  await promisify(execFile)(process.execPath, ['page.mjs'], { cwd: folder, maxBuffer: Infinity });
  const [value, warnings] = JSON.parse(readFileSync(join(folder, 'result.json'), 'utf8'));
  assert.deepEqual(unexpected(warnings), []);
  return value;
}
