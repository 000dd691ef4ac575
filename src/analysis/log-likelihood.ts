// The pointwise log-likelihood, given each draw's random effects.
import type { FittedModel } from '../fit/fitted-model';
import { requireMemory } from '../fit/memory';
import { fittedSites } from '../model/new-sites/matrices';
import { call } from '../native';
import { requireBlock } from '../native/allocator';
import { choice, options as optionsRule } from '../options/rules';
import { ResultTable } from '../output/result-table';
import { InputError } from '../support/errors';
import { inTurns } from '../work/turns';
import { ANALYSIS_RULES, type AnalysisOptions } from './options';
import { Posterior, responsesOf } from './posterior';
import type { LogLikelihood } from './results';
import { drawArray, strided, tabular } from './tabular';

export interface LogLikelihoodOptions extends AnalysisOptions {
  /** By site, summed over species (the default), or by cell. */
  readonly by?: 'site' | 'cell';
}

/** Gives the log-likelihood of any stretch of the fitted sites. */
export async function likelihoodReader(fit: FittedModel, options: AnalysisOptions, purpose: string) {
  const { definition } = fit;
  if (definition.jsdm?.logLik === false) {
    throw new InputError(
      `${purpose} is not given for a model with logLik: false. Fit it again with logLik: true.`,
    );
  }
  const responses = await inTurns(responsesOf(definition, purpose), options.signal);
  const posterior = new Posterior(fit, options);
  const request = {
    ...(await inTurns(posterior.request(fittedSites(definition)), options.signal)),
    responses,
  };
  const read = async (first: number, end: number, byCell: boolean, control: AnalysisOptions) =>
    (await call<{ values: Float64Array }>('logLikelihood', { ...request, first, end, byCell }, control))
      .values;
  return { posterior, responses, read };
}

export async function logLikelihood(
  fit: FittedModel,
  options: LogLikelihoodOptions = {},
): Promise<LogLikelihood> {
  const given = optionsRule({ ...ANALYSIS_RULES, by: choice('site', 'cell') }).check(options, '');
  const { posterior, read } = await likelihoodReader(fit, given, 'The log-likelihood');
  const { sites, species } = fit.definition;
  const { chains, draws } = posterior;
  const byCell = given.by === 'cell';
  const width = sites.length * (byCell ? species.length : 1);
  const remedy = 'Lower maxDraws, or use waic or loo, which need little.';
  requireBlock(8 * draws * width, 'The log-likelihood', remedy);
  requireMemory(16 * draws * width, 'The log-likelihood', remedy);
  const values = await read(0, sites.length, byCell, given);
  const toTable = () => {
    const cells = byCell ? sites.flatMap((site) => species.map((name) => `${site},${name}`)) : sites;
    const counter = (value: (draw: number) => number) =>
      Array.from({ length: draws }, (_, d) => value(d) + 1);
    return new ResultTable([
      { name: '.chain', values: counter((draw) => Math.floor((draw * chains) / draws)) },
      { name: '.iteration', values: counter((draw) => draw % (draws / chains)) },
      ...cells.map((cell, at) => ({ name: `log_lik[${cell}]`, values: strided(values, at, width) })),
    ]);
  };
  const shape = [draws, sites.length, ...(byCell ? [species.length] : [])];
  return tabular(
    { sites: [...sites], ...(byCell && { species: [...species] }), chains, draws: drawArray(shape, values) },
    toTable,
  );
}
