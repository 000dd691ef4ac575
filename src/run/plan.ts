// Turns options into the record from which a run starts. Nothing here depends on the machine or the clock,
// so that a run can be split over machines, or stopped and resumed, and give the same draws.
import { type FitRecord, keptDraws, type Run, type Schedule } from '../fit/record';
import type { ModelDefinition } from '../model/definition';
import { estimateMemory } from '../model/definition/memory';
import { count } from '../output/text';
import { InputError } from '../support/errors';
import { MOST_SAMPLES, MOST_SWEEPS, requireSweeps, type Room } from './limits';
import type { LengthOptions, SampleOptions } from './options';

/** A run of open length can drop more draws later. Exchangeable factors have no number or order to settle on. */
const WARMUP = { fixedLength: 1000, open: 500, openCommunity: 300 };
const DEFAULT = { chains: 4, rhat: 1.01, ess: 400, maxSweeps: 200_000 };
/** Per chain, before thinning halves them. Fewer draws give a noisier R-hat, and so a longer run. */
const DRAWS = { most: 2000, least: 1000, bytes: 256e6, mostBytes: 1.2e9 };
const SITE_DRAWS = { most: 1000, least: 50, bytes: 256e6 };
const LEAST_CHECKED_DRAWS = 100;
/**
 * Chains must cross between modes hundreds of times to weigh them. Two that have not crossed once in 3,000 sweeps
 * will not do that within the default cap. But one may yet leave a minor mode for good, so a small model, whose
 * sweeps cost little, is given longer.
 */
const PATIENCE = { least: 3000, most: 20_000, cellSweeps: 2e7 };

/** The sweep at which a chain has kept `draws` draws. */
export function sweepWith(run: Run, draws: number, growsWithSites = false): number {
  const { first, step } = keptDraws(run, growsWithSites);
  return run.warmup + (first - 1 + draws) * step;
}

export function lastSweep(run: Run): number {
  return run.samples === undefined ? run.maxSweeps : sweepWith(run, run.samples);
}

export type Plan = Pick<FitRecord, 'run' | 'schedule'>;

/** The most draws that a run can come to hold. */
export function roomFor({ run, schedule }: Plan, chains: number): Room {
  const end = { ...run, sweeps: Math.max(run.sweeps, lastSweep(run)) };
  const [draws, siteDraws] = [keptDraws(end).count, keptDraws(end, true).count];
  if (run.samples !== undefined) return { chains, draws, siteDraws };
  const most = Math.max(schedule.capacity, keptDraws(run).count);
  const mostOfSites = Math.max(Math.min(most + 1, schedule.siteCapacity), keptDraws(run, true).count);
  return { chains, draws: Math.min(draws, most), siteDraws: Math.min(siteDraws, mostOfSites) };
}

/** With fewer draws per chain, a check could hardly pass, and its pass could not be trusted. */
export function leastCheckedDraws({ until, chains }: Run): number {
  return Math.max(LEAST_CHECKED_DRAWS, Math.ceil((2 * until.ess) / chains));
}

/**
 * Even when thinning has just halved them, the draws must be enough to show that the target is met. Where they take
 * much memory, they are only just enough.
 */
function capacityOf(definition: ModelDefinition, { chains, until }: Run): number {
  const within = (bytes: number) => bytes / (chains * estimateMemory(definition).perDraw);
  const forTarget = Math.max(until.ess / chains, 1 / (until.rhat - 1));
  const ample = Math.max(DRAWS.least, Math.min(DRAWS.most, within(DRAWS.bytes)), 10 * forTarget);
  const needed = Math.max(6 * forTarget, Math.min(ample, within(DRAWS.mostBytes)));
  return Math.min(MOST_SAMPLES, 2 * Math.round(needed / 2));
}

function siteCapacityOf(definition: ModelDefinition, chains: number): number {
  const affordable = Math.floor(SITE_DRAWS.bytes / (chains * estimateMemory(definition).perSiteDraw));
  return Math.max(SITE_DRAWS.least, Math.min(SITE_DRAWS.most, affordable));
}

function patienceOf({ sites, species }: ModelDefinition, thin: number): number {
  const affordable = Math.round(PATIENCE.cellSweeps / (sites.length * species.length));
  return Math.max(PATIENCE.least, Math.min(PATIENCE.most, affordable), 500 * thin);
}

function lengthOf(definition: ModelDefinition, options: SampleOptions): Pick<Run, 'warmup' | 'samples'> {
  const { samples, until, maxSweeps, warmup, thin = 1 } = options;
  if (options.iter !== undefined && samples !== undefined)
    throw new InputError('Give iter or samples, not both.');
  if (options.iter !== undefined && maxSweeps !== undefined)
    throw new InputError('maxSweeps caps a run of open length. Give it or iter, not both.');
  const iter =
    options.iter ?? ((samples ?? until ?? maxSweeps) === undefined ? definition.jsdm?.iter : undefined);
  if (iter === undefined) {
    const open = definition.kind === 'community' ? WARMUP.openCommunity : WARMUP.open;
    return { samples, warmup: warmup ?? (samples === undefined ? open : WARMUP.fixedLength) };
  }
  const tuning = warmup ?? Math.floor(iter / 2);
  const kept = Math.floor((iter - tuning) / thin);
  if (kept < 1 || kept > MOST_SAMPLES) {
    throw new InputError(
      `iter ${iter}, with warmup ${tuning} and thin ${thin}, must leave from 1 to ${count(MOST_SAMPLES)} samples.`,
    );
  }
  return { warmup: tuning, samples: kept };
}

/** Checks the run's end, and thins what grows with the sites as far as a fixed length will need. */
function settled(run: Run, schedule: Schedule, { maxSweeps }: LengthOptions): Run {
  if (run.samples === undefined) {
    if (run.maxSweeps >= run.warmup + run.thin) return run;
    throw new InputError(
      `maxSweeps counts the warm-up, so it must be at least ${count(run.warmup + run.thin)}.`,
    );
  }
  if (maxSweeps !== undefined)
    throw new InputError('maxSweeps caps a run of open length. Give it or samples, not both.');
  requireSweeps(lastSweep(run));
  let { siteThin } = run;
  while (keptDraws({ ...run, siteThin, sweeps: lastSweep(run) }, true).count > schedule.siteCapacity)
    siteThin *= 2;
  return { ...run, siteThin };
}

function chainIds({ chain, seed }: SampleOptions, run: Run): number[] {
  if (chain === undefined) return Array.from({ length: run.chains }, (_, id) => id);
  if (chain > run.chains)
    throw new InputError(`chain is ${chain}, but the run has ${run.chains} chains. Raise chains.`);
  if (run.samples === undefined || seed === undefined) {
    throw new InputError('One chain of a run needs samples and seed, the same as its other chains have.');
  }
  return [chain - 1];
}

function defaultCap(warmup: number, thin: number): number {
  return Math.min(MOST_SWEEPS, Math.max(DEFAULT.maxSweeps, 10 * warmup, warmup + 2000 * thin));
}

export function planRun(definition: ModelDefinition, options: SampleOptions): FitRecord {
  const { chains = DEFAULT.chains, thin = 1, siteThin = thin, until } = options;
  const { warmup, samples } = lengthOf(definition, options);
  if (siteThin % thin !== 0)
    throw new InputError(`siteThin must be a multiple of thin (${thin}), but it is ${siteThin}.`);
  if (siteThin > (samples ?? Infinity) * thin) {
    throw new InputError(
      `siteThin is ${siteThin}, which would keep no draw. It can be at most samples × thin.`,
    );
  }
  const run: Run = {
    version: (require('../../package.json') as { version: string }).version,
    seed: options.seed ?? Math.floor(Math.random() * 2 ** 31),
    chains,
    warmup,
    dropped: 0,
    sweeps: 0,
    thin,
    siteThin,
    ...(samples === undefined ? {} : { samples }),
    until: { rhat: until?.rhat ?? DEFAULT.rhat, ess: until?.ess ?? DEFAULT.ess },
    maxSweeps: options.maxSweeps ?? defaultCap(warmup, thin),
    ending: 'interrupted',
    seconds: 0,
  };
  const schedule = {
    capacity: capacityOf(definition, run),
    siteCapacity: options.siteThin === undefined ? siteCapacityOf(definition, chains) : MOST_SAMPLES,
    nextCheck: sweepWith(run, leastCheckedDraws(run)),
    suspects: [],
    ...((samples ?? options.maxSweeps) === undefined && { patience: patienceOf(definition, thin) }),
  };
  const unstarted = { state: new Uint8Array(), factors: [], acceptance: 0, stepSize: 0 };
  return {
    definition,
    run: settled(run, schedule, options),
    schedule,
    chains: chainIds(options, run).map((id) => ({ id, ...unstarted })),
    quantities: [],
  };
}

/** The run and schedule with which a fit goes on. Without length options, they are the fit's own. */
export function planResumption(record: FitRecord, options: LengthOptions): Plan {
  const { samples: earlier, ...before } = record.run;
  const opens = (options.until ?? options.maxSweeps) !== undefined;
  const samples = options.samples ?? (opens ? undefined : earlier);
  const held = keptDraws(before).count;
  if (samples !== undefined && samples < held) {
    throw new InputError(
      `samples is the new total per chain, so it must be at least the ${count(held)} that the fit has.`,
    );
  }
  if (samples === undefined && record.chains.length < before.chains) {
    throw new InputError('Convergence rests on all the chains of a run. Merge them first, or give samples.');
  }
  const until = {
    rhat: options.until?.rhat ?? before.until.rhat,
    ess: options.until?.ess ?? before.until.ess,
  };
  const isNewSearch =
    earlier !== undefined || until.rhat !== before.until.rhat || until.ess !== before.until.ess;
  const renewsCap = samples === undefined && isNewSearch;
  const maxSweeps =
    options.maxSweeps ?? Math.max(before.maxSweeps, renewsCap ? defaultCap(before.sweeps, 1) : 0);
  const run: Run = { ...before, ...(samples === undefined ? {} : { samples }), until, maxSweeps };
  // Whoever sets a cap, or resumes a run that gave up, wants it to go on.
  const insists = options.maxSweeps !== undefined || before.ending === 'stuck';
  const { patience: own, ...rest } = record.schedule;
  const patience = renewsCap && earlier !== undefined ? patienceOf(record.definition, run.thin) : own;
  const kept = insists || patience === undefined ? rest : { ...rest, patience };
  const schedule = !renewsCap
    ? kept
    : {
        ...kept,
        capacity: Math.max(capacityOf(record.definition, run), Math.min(2 * held, MOST_SAMPLES)),
        nextCheck: Math.max(run.sweeps, sweepWith(run, leastCheckedDraws(run))),
      };
  return { run: settled(run, schedule, options), schedule };
}
