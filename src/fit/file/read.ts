// Turns the members of a fit file into a record, and checks that they belong together.
import type { ModelDefinition } from '../../model/definition';
import {
  choice,
  flag,
  isRecord,
  list,
  number,
  options,
  type Rule,
  satisfying,
  text,
} from '../../options/rules';
import type { StoredQuantity } from '../../spec/sampling';
import { isFloat32Array, isObject, isUint8Array } from '../../support/realms';
import { pause } from '../../work/turns';
import { splitIntoChains } from '../pooling';
import { type ChainRecord, type Convergence, type FitRecord, keptDraws } from '../record';
import type { Archive } from './archive';
import { Damage } from './damage';
import { drawsName, HEAD, MODEL, stateName } from './layout';

const whole = (min: number) => number({ whole: true, min });

/** An object that has all the `required` fields. */
function fields<
  Required extends Record<string, Rule<unknown>>,
  Optional extends Record<string, Rule<unknown>>,
>(required: Required, optional: Optional) {
  const names = Object.keys(required) as (keyof Required & string)[];
  return options<Required & Optional, keyof Required & string>({ ...required, ...optional }, names);
}

const RUN = fields(
  {
    version: text(),
    seed: whole(0),
    chains: whole(1),
    warmup: whole(0),
    dropped: whole(0),
    sweeps: whole(0),
    thin: whole(1),
    siteThin: whole(1),
    until: fields({ rhat: number({ above: 1 }), ess: number({ above: 0 }) }, {}),
    maxSweeps: whole(1),
    ending: choice('samples', 'converged', 'stuck', 'maxSweeps', 'maxSeconds', 'interrupted'),
    seconds: number({ min: 0 }),
  },
  { samples: whole(1) },
);

const SCHEDULE = fields(
  { capacity: whole(2), siteCapacity: whole(2), nextCheck: whole(0), suspects: list(whole(0)) },
  { patience: whole(1) },
);

const CONVERGENCE = satisfying(
  'a verdict',
  (value): value is Convergence =>
    isRecord(value) &&
    typeof value.converged === 'boolean' &&
    typeof value.message === 'string' &&
    Array.isArray(value.worst),
);

const HEAD_RULE = fields(
  {
    format: text(),
    formatVersion: whole(1),
    run: RUN,
    schedule: SCHEDULE,
    // JSON writes a NaN, as before the first sweep after warm-up, as null.
    chains: list(
      fields(
        { id: whole(0), factors: list(whole(0)) },
        { acceptance: number(), stepSize: number(), divergences: whole(0) },
      ),
    ),
    quantities: list(fields({ name: text(), growsWithSites: flag }, {})),
  },
  { convergence: CONVERGENCE, warnings: list(text()) },
);

/** Puts back, in place, what JSON cannot hold. */
async function withArrays(value: object, archive: Archive): Promise<unknown> {
  if ('$array' in value) return (await archive.array(String(value.$array))).values;
  if ('$number' in value) return Number(value.$number);
  await pause();
  if (Array.isArray(value) && !value.some(isObject)) return value as unknown;
  const fields = value as Record<string | number, unknown>;
  for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
    const field = fields[key];
    if (isObject(field)) fields[key] = await withArrays(field, archive);
  }
  return value;
}

const isNames = (names: unknown, count: number) =>
  Array.isArray(names) && names.length === count && names.every((name) => typeof name === 'string');

/** The core checks the spec whenever it is given one; this checks the names that go with it. */
export async function readDefinition(archive: Archive): Promise<ModelDefinition> {
  const definition = (await withArrays((await archive.json(MODEL)) as object, archive)) as ModelDefinition;
  const { kind, spec, sites, species, covariates, levels } = definition;
  const agrees =
    ['community', 'hmsc', 'jsdm', 'classic'].includes(kind) &&
    isNames(sites, spec.responses.rows) &&
    isNames(species, spec.responses.columns) &&
    spec.species.length === species.length &&
    isNames(covariates.columns, spec.fixed.designs[0].columns) &&
    levels.length === spec.levels.length &&
    levels.every(({ name, units }, r) => typeof name === 'string' && isNames(units, spec.levels[r].units));
  if (!agrees) throw new Damage(`the names in ${MODEL} do not fit its data`);
  return definition;
}

export async function readRecord(archive: Archive, headJson: unknown): Promise<FitRecord> {
  const head = HEAD_RULE.check(headJson, HEAD);
  const { run, schedule, convergence, warnings } = head;
  const inOrder = head.chains.every(
    ({ id }, at) => id < run.chains && (at === 0 || id > head.chains[at - 1].id),
  );
  const lacksDraws = keptDraws(run).count > 0 && head.quantities.length === 0;
  if (head.chains.length === 0 || !inOrder || lacksDraws || run.siteThin % run.thin !== 0) {
    throw new Damage(`${HEAD} describes no possible run`);
  }
  const definition = await readDefinition(archive);
  const chains: ChainRecord[] = [];
  for (const { id, factors, acceptance = NaN, stepSize = NaN, divergences } of head.chains) {
    const { values: state } = await archive.array(stateName(id));
    if (!isUint8Array(state)) throw new Damage(`${stateName(id)} does not hold bytes`);
    chains.push({ id, state, factors, acceptance, stepSize, divergences });
  }
  const quantities: StoredQuantity[] = [];
  for (const { name, growsWithSites } of head.quantities) {
    const { shape, values } = await archive.array(drawsName(name));
    const { count } = keptDraws(run, growsWithSites);
    if (!isFloat32Array(values) || shape[0] !== chains.length || shape[1] !== count) {
      throw new Damage(`${drawsName(name)} does not hold the draws of this run`);
    }
    quantities.push({
      name,
      growsWithSites,
      shape: shape.slice(2),
      chains: splitIntoChains(values, chains.length),
    });
  }
  return { definition, run, schedule, chains, quantities, convergence, warnings };
}
