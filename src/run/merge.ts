// Joins chains of one run that were sampled apart.
import { windowsOf } from '../fit/file/checksum';
import type { FittedModel } from '../fit/fitted-model';
import { runSliced, type WorkOptions } from '../fit/steps';
import type { ModelDefinition } from '../model/definition';
import { requireWhole } from '../model/definition/parts';
import { InputError } from '../support/errors';
import { isObject, kindOf } from '../support/realms';
import { inTurns, type Pausable, repeat } from '../work/turns';
import { finishFit } from './finish';
import { drawsOfChain, DrawStore } from './store';

const SHARED_SETTINGS = [
  'seed',
  'chains',
  'warmup',
  'thin',
  'samples',
  'siteThin',
  'dropped',
  'sweeps',
] as const;

function* sameBytes(a: ArrayBufferView, b: object): Pausable<boolean> {
  if (!ArrayBuffer.isView(b) || kindOf(a) !== kindOf(b) || a.byteLength !== b.byteLength) return false;
  const others = [...windowsOf(b)];
  for (const [at, window] of [...windowsOf(a)].entries()) {
    if (Buffer.compare(window, others[at]) !== 0) return false;
    yield;
  }
  return true;
}

/** Like deep equality, but a field that is undefined counts as absent, as it is after a save. */
function* same(a: unknown, b: unknown): Pausable<boolean> {
  if (!isObject(a) || !isObject(b)) return a === b || Object.is(a, b);
  if (ArrayBuffer.isView(a)) return yield* sameBytes(a, b);
  const [left, right] = [a, b] as Record<string | number, unknown>[];
  const unlike: (string | number)[] = [];
  if (Array.isArray(a) && Array.isArray(b)) {
    yield* repeat(Math.max(a.length, b.length), 16, (at) => a[at] === b[at] || unlike.push(at));
  } else {
    unlike.push(...Object.keys({ ...a, ...b }));
  }
  for (const key of unlike) if (!(yield* same(left[key], right[key]))) return false;
  return true;
}

/** Leaves out the notes and source tables, which name files that may lie elsewhere on each machine. */
function essence({ kind, spec, sites, species, covariates, traits, levels }: ModelDefinition): unknown[] {
  return [kind, spec, sites, species, covariates.columns, traits?.columns, levels];
}

function* requireOneRun(fits: readonly FittedModel[], names: readonly string[]): Pausable<void> {
  const holders = new Map<number, string>();
  for (const [at, { definition, run, record }] of fits.entries()) {
    requireWhole(definition, 'Merging');
    const pair = `${names[0]} and ${names[at]}`;
    if (at > 0 && !(yield* same(essence(fits[0].definition), essence(definition)))) {
      throw new InputError(`${pair} are fits of different models or data, so they cannot be merged.`);
    }
    if (run.ending === 'interrupted' || run.ending === 'maxSeconds') {
      throw new InputError(`${names[at]} is unfinished. Resume it before merging.`);
    }
    const key = SHARED_SETTINGS.find((setting) => run[setting] !== fits[0].run[setting]);
    if (key) {
      throw new InputError(
        `${pair} are not from one run: ${key} is ${fits[0].run[key] ?? 'open'} in one and ` +
          `${run[key] ?? 'open'} in the other. Give every chain the same options.`,
      );
    }
    for (const { id } of record.chains) {
      const holder = holders.get(id);
      if (holder)
        throw new InputError(`${holder} and ${names[at]} both hold chain ${id + 1}. Give each chain once.`);
      holders.set(id, names[at]);
    }
  }
}

/** `names` are for messages. */
export async function mergeNamed(
  fits: readonly FittedModel[],
  names: readonly string[],
  options: WorkOptions,
): Promise<FittedModel> {
  await inTurns(requireOneRun(fits, names), options.signal);
  const parts = fits
    .flatMap(({ record }) =>
      record.chains.map((chain, at) => ({ chain, draws: drawsOfChain(record.quantities, at) })),
    )
    .sort((a, b) => a.chain.id - b.chain.id);
  const { definition, schedule } = fits[0].record;
  const runs = fits.map((fit) => fit.run);
  // The target changes no draw of a run of fixed length, so the parts may differ in it. The strictest holds.
  const until = {
    rhat: Math.min(...runs.map((each) => each.until.rhat)),
    ess: Math.max(...runs.map((each) => each.until.ess)),
  };
  const run = { ...runs[0], until, seconds: Math.max(...runs.map((each) => each.seconds)) };
  const store = DrawStore.fitting(run, parts.length);
  const draws = parts.map((part) => part.draws);
  await runSliced(store.take(draws, run, run), options);
  const chains = parts.map(({ chain }) => chain);
  return finishFit({ definition, run, schedule, chains, quantities: store.quantities(run) }, options);
}
