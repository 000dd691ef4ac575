import { mkdir, stat } from 'node:fs/promises';
import { join, parse } from 'node:path';
import { Fit, fittedModelIn } from '../../api/fit';
import { loadModel } from '../../api/front-ends';
import { type Cluster, connect } from '../../cluster/cluster';
import { checkSampleOptions } from '../../run/option-rules';
import { InputError } from '../../support/errors';
import { connectOptionsOf, QUEUE_OPTIONS } from '../cluster-options';
import type { Arguments, Command } from '../command';
import { announceFit, checkFitOutput, openFit } from '../fit-output';
import { asksForFolds, FOLD_OPTIONS, foldOptionsOf } from '../fold-options';
import { FORMAT_OPTION, formatOf, note, printTable, warn } from '../output';
import { ProgressDisplay } from '../progress';
import { sampleOptionsOf, SAMPLING_OPTIONS, STOPPING_OPTIONS } from '../run-options';
import { interruptible } from '../session';

type Work = (cluster: Cluster, signal: AbortSignal) => Promise<void>;

function refuseFlags(given: Arguments, flags: readonly string[], reason: string): void {
  const idle = flags.find((flag) => given.has(flag));
  if (idle) throw new InputError(`--${idle} ${reason} See: sympatry submit --help`);
}

async function planFolds(given: Arguments): Promise<Work> {
  refuseFlags(given, ['out', 'site-thin', ...Object.keys(STOPPING_OPTIONS)], 'does not apply to folds.');
  if (given.positionals.length > 1) throw new InputError('Give one fit to cross-validate.');
  const [format, options, fit] = [
    formatOf(given),
    await foldOptionsOf(given),
    await openFit(given.positionals[0]),
  ];
  return async (cluster, signal) => {
    await printTable((await cluster.crossValidate(new Fit(fit), { ...options, signal })).toTable(), format);
  };
}

/** Gives each model file by the path of its fit, having checked that this can be written. */
async function destinations(paths: readonly string[], out: string): Promise<Map<string, string>> {
  const isFolder = paths.length > 1 || (await stat(out).catch(() => undefined))?.isDirectory();
  // checkFitOutput explains a folder that could not be made.
  if (isFolder) await mkdir(out, { recursive: true }).catch(() => undefined);
  const byFit = new Map<string, string>();
  for (const path of paths) {
    const fit = isFolder ? join(out, `${parse(path).name}.fit`) : out;
    const other = byFit.get(fit);
    if (other) throw new InputError(`${other} and ${path} would both be saved as ${fit}. Rename one.`);
    await checkFitOutput(fit);
    byFit.set(fit, path);
  }
  return byFit;
}

async function planModels(given: Arguments): Promise<Work> {
  refuseFlags(
    given,
    ['format', 'steps', 'data', 'date-order', 'coordinates'],
    'is for cross-validation. Add --folds or --partition.',
  );
  const out = given.text('out');
  if (out === undefined) throw new InputError('--out PATH is missing. See: sympatry submit --help');
  const options = checkSampleOptions(sampleOptionsOf(given));
  const byFit = await destinations(given.positionals, out);
  const quiet = given.has('quiet');

  async function fitOne(cluster: Cluster, signal: AbortSignal, path: string, fitPath: string): Promise<void> {
    const model = await loadModel(path);
    for (const warning of model.warnings) warn(`${path}: ${warning}`);
    const display = new ProgressDisplay();
    const onProgress = quiet || byFit.size > 1 ? undefined : display.show;
    const fit = await cluster
      .sample(model, { ...options, signal, onProgress })
      .finally(() => display.clear());
    await fit.save(fitPath);
    if (byFit.size > 1 && !(quiet && fit.convergence.converged)) note(`${path}:`);
    announceFit(fittedModelIn(fit), fitPath, quiet);
  }

  return async (cluster, signal) => {
    if (byFit.size === 1) return fitOne(cluster, signal, given.positionals[0], [...byFit.keys()][0]);
    const failures: unknown[] = [];
    const attempt = ([fitPath, path]: [string, string]) =>
      fitOne(cluster, signal, path, fitPath).catch((error: unknown) => {
        failures.push(error);
        if (!signal.aborted)
          note(`${path} failed: ${error instanceof Error ? error.message : String(error)}`);
      });
    await Promise.all([...byFit].map(attempt));
    if (failures.length === 0) return;
    const Kind = failures.every((error) => error instanceof InputError) ? InputError : Error;
    throw new Kind(`${failures.length} of ${byFit.size} models failed.`);
  };
}

export const command: Command = {
  summary: 'Have workers fit models, or cross-validate a fit',
  description:
    'Each FILE is a model file, or with --folds or --partition a fit. It waits for the results, which ' +
    '`sympatry worker` computes. With --samples each chain is a job; without it each model is.',
  positionals: ['FILE...'],
  options: {
    ...QUEUE_OPTIONS,
    out: { value: 'PATH', help: 'The fit to write, or for several models a folder' },
    ...SAMPLING_OPTIONS,
    ...STOPPING_OPTIONS,
    ...FOLD_OPTIONS,
    ...FORMAT_OPTION,
    quiet: { help: 'Show only warnings and errors' },
  },
  examples: [
    'sympatry submit model.json --out survey.fit --chains 8 --samples 1000 --redis redis://queue-host:6379',
    'sympatry submit models/*.json --out fits',
    'sympatry submit survey.fit --folds 10',
  ],
  async run(given) {
    const where = connectOptionsOf(given);
    const work = await (asksForFolds(given) ? planFolds(given) : planModels(given));
    const cluster = await connect(where);
    if (!given.has('quiet')) note('Sending the jobs. They wait until a `sympatry worker` takes them.');
    await interruptible(async (signal) => {
      try {
        await work(cluster, signal);
      } catch (error) {
        throw signal.aborted ? new Error('Interrupted. The unfinished jobs were withdrawn.') : error;
      } finally {
        await cluster.close();
      }
    });
  },
};
