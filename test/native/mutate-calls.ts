// Run by boundary.test.ts in a process of its own. It records the calls that real work makes to the core, then
// makes them again with one part changed, and prints each change first so that a crash can be traced to it.
import assert from 'node:assert/strict';
import { writeSync } from 'node:fs';
import fc from 'fast-check';
import { InputError, jsdmSimData } from '../../src';
import { Posterior } from '../../src/analysis/posterior';
import { fittedModelIn } from '../../src/api/fit';
import { SiteReader } from '../../src/model/new-sites/reader';
import { call } from '../../src/native';
import { atOnce } from '../../src/work/turns';
import { definitionOf } from '../helpers/contents';
import { MODEL_KINDS } from '../helpers/model-kinds';

const RUNS = Number(process.env.MUTATIONS ?? 150);
const PATIENCE_MS = 100;
// Under the address sanitiser a failed allocation ends the process, rather than throwing.
const HUGE = process.env.ASAN_OPTIONS ? [] : [2 ** 31 - 1];
const NUMBERS = [0, 1, -1, 2, 3, 0.5, 100, 1e-300, 1e300, -1e300, 2 ** 32, NaN, Infinity, ...HUGE];

const isTyped = (value) => ArrayBuffer.isView(value);
const isBranch = (value) =>
  Array.isArray(value) || (value && Object.getPrototypeOf(value) === Object.prototype);

function startRecording(): { calls: Map<string, object[]>; stop(): void } {
  const calls = new Map();
  let isRecording = true;
  const { dlopen } = process;
  process.dlopen = (module, ...rest) => {
    dlopen(module, ...rest);
    const real = module.exports;
    const recorded =
      (name) =>
      (operation, input, ...more) => {
        if (isRecording) calls.set(operation, [...(calls.get(operation) ?? []), input]);
        return real[name](operation, input, ...more);
      };
    module.exports = { ...real, start: recorded('start'), callSync: recorded('callSync'), release() {} };
  };
  return { calls, stop: () => void (isRecording = false) };
}

/** What a map asks of the core, without the files. */
async function mapOf(fit, XData): Promise<void> {
  const reader = new SiteReader(definitionOf(fit));
  const { sites } = atOnce(reader.block(reader.align({ XData })));
  const request = atOnce(new Posterior(fittedModelIn(fit), {}).request(sites, { sharesVariates: true }));
  await call('predictCells', {
    ...request,
    kind: 'expected',
    richness: true,
    probabilities: Float64Array.of(0.1, 1),
  });
}

async function doRealWork(): Promise<void> {
  jsdmSimData({ N: 8, S: 3, K: 1, D: 1, method: 'gllvm', family: 'poisson', seed: 1 });
  for (const { build, fresh } of MODEL_KINDS) {
    const fit = await build().sample({ chains: 2, warmup: 6, samples: 20, seed: 1 });
    const { sites, spec } = definitionOf(fit);
    const seen = spec.responses.values.find(Number.isFinite);
    const Yc = sites.map(() => fit.species.map((_, j) => (j === 0 ? seen : null)));
    await fit.predict({ ...fresh, type: 'response' });
    await fit.predict({ ...fresh, Yc, maxDraws: 2 });
    await Promise.all([fit.waic(), fit.logLikelihood(), fit.predictiveChecks(), fit.variancePartition()]);
    await Promise.all([
      fit.residuals({ maxDraws: 2 }),
      fit.variancePartition({ by: 'site', unexplained: true }),
    ]);
    await fit.crossValidate({ folds: 2, chains: 1, warmup: 2, samples: 2 });
    // These refuse the models that they do not suit.
    await Promise.allSettled([fit.totals({ data: fresh.XData }), mapOf(fit, fresh.XData)]);
    await Promise.allSettled([fit.ordination(), fit.traitR2(), fit.associationsAsync()]);
  }
}

function pathsIn(value, path = []): string[][] {
  const inner = isBranch(value) ? Object.entries(value) : [];
  return inner.flatMap(([key, each]) => [[...path, key], ...pathsIn(each, [...path, key])]);
}

function changesOf(value, number: number, index: number): [string, unknown][] {
  const ofKind: [string, unknown][] = [['removed', undefined]];
  if (isTyped(value) || Array.isArray(value)) {
    const longer = isTyped(value) ? value.constructor.from([...value, 0]) : [...value, value[0]];
    ofKind.push(['emptied', value.slice(0, 0)], ['shortened', value.slice(0, -1)], ['lengthened', longer]);
  }
  if (isTyped(value) && value.length > 0) {
    const at = index % value.length;
    ofKind.push(
      [`${number} at ${at}`, value.with(at, number)],
      [`all ${number}`, value.slice().fill(number)],
    );
  }
  if (typeof value === 'number') ofKind.push(['one more', value + 1], ['one less', value - 1]);
  if (typeof value === 'boolean') ofKind.push(['flipped', !value]);
  if (value?.rows !== undefined)
    ofKind.push(['transposed', { ...value, rows: value.columns, columns: value.rows }]);
  return [...ofKind, [String(number), number]];
}

function replaced(value, [key, ...rest], replacement) {
  const inner = rest.length > 0 ? replaced(value[key], rest, replacement) : replacement;
  return Array.isArray(value) ? value.with(Number(key), inner) : { ...value, [key]: inner };
}

/** Gives the output, or undefined for our own error or an abort that was heeded. */
async function attempt(operation: string, input: object) {
  const signal = AbortSignal.timeout(PATIENCE_MS);
  return call(operation, input, { signal }).catch((error) => {
    if (!(error instanceof InputError) && error !== signal.reason) throw error;
  });
}

async function main(): Promise<void> {
  const recording = startRecording();
  await doRealWork();
  recording.stop();
  assert.ok(['prepare', 'advance', 'predict', 'diagnose'].every((name) => recording.calls.has(name)));
  const choices = fc.noBias(fc.tuple(fc.nat(), fc.nat(), fc.nat(), fc.nat(), fc.constantFrom(...NUMBERS)));
  let refusals = 0;
  for (const [operation, inputs] of recording.calls) {
    const numRuns = operation === 'prepare' ? 10 * RUNS : RUNS;
    const property = fc.asyncProperty(choices, async ([which, where, how, index, number]) => {
      const pick = (list, at) => list[at % list.length];
      const input = pick(inputs, which);
      const path = pick(pathsIn(input), where);
      const [change, replacement] = pick(
        changesOf(
          path.reduce((value, key) => value[key], input),
          number,
          index,
        ),
        how,
      );
      writeSync(1, `${operation}, call ${which % inputs.length}: ${path.join('.')} ${change}\n`);
      const output = await attempt(operation, replaced(input, path, replacement));
      if (output === undefined) refusals++;
      else if (operation === 'prepare') {
        await attempt('advance', {
          ...output,
          seed: 1,
          warmup: 3,
          until: 5,
          thin: 1,
          siteThin: 1,
          chains: [{ id: 0 }],
        });
      }
    });
    await fc.assert(property, { numRuns, seed: Number(process.env.SEED ?? 1), endOnFailure: true });
  }
  assert.ok(refusals > RUNS);
}

void main();
