// WAIC and PSIS-LOO, pointwise by site.
import type { FittedModel } from '../fit/fitted-model';
import { cellOf, moments } from '../matrix';
import type { ModelDefinition } from '../model/definition';
import { randomEffects } from '../model/definition/random-effects';
import { call } from '../native';
import { options as optionsRule } from '../options/rules';
import { ResultTable } from '../output/result-table';
import { InputError } from '../support/errors';
import { listNames, quote } from '../text';
import { likelihoodReader } from './log-likelihood';
import { ANALYSIS_RULES, type AnalysisOptions, during } from './options';
import type { Estimate, Loo, Waic } from './results';
import { tabular } from './tabular';

const VALUES_PER_BLOCK = 1 << 22;
const LARGEST_GOOD_K = 0.7;
const LARGEST_GOOD_VARIANCE = 0.4;
const REMEDY = 'Compare models by cross-validation instead.';

type Term = 'lppd' | 'variance' | 'elpdLoo' | 'paretoK';
type SiteTerms = Record<Term, number> & { readonly site: string };

/** The sum of pointwise values, and its standard error. */
export function totalOf(values: readonly number[]): Estimate {
  const { count, sd } = moments(Float64Array.from(values));
  return { estimate: values.reduce((sum, value) => sum + value, 0), se: Math.sqrt(count) * sd };
}

/** Of the sites that have an observation, a block at a time, so that the whole matrix is never held. */
async function siteTerms(fit: FittedModel, options: AnalysisOptions, purpose: string): Promise<SiteTerms[]> {
  const given = optionsRule(ANALYSIS_RULES).check(options, '');
  const { posterior, responses, read } = await likelihoodReader(fit, given, purpose);
  const { sites, species } = fit.definition;
  const { chains, draws } = posterior;
  const step = Math.ceil(VALUES_PER_BLOCK / draws);
  const result: SiteTerms[] = [];
  for (let first = 0; first < sites.length; first += step) {
    const end = Math.min(first + step, sites.length);
    const logLikelihood = await read(
      first,
      end,
      false,
      during(given, first / sites.length, end / sites.length),
    );
    const { lppd, variance, elpdLoo, paretoK } = await call<Record<Term, Float64Array>>(
      'criteria',
      { logLikelihood, chains, draws, sites: end - first },
      { ...given, onProgress: undefined },
    );
    sites.slice(first, end).forEach((site, k) => {
      if (species.every((_, j) => Number.isNaN(cellOf(responses, first + k, j)))) return;
      if (!Number.isFinite(variance[k])) {
        throw new InputError(
          `${purpose} cannot be computed: some draws give the site ${quote(site)} no likelihood at all. ` +
            'Check its data, and that the fit has converged.',
        );
      }
      result.push({ site, lppd: lppd[k], variance: variance[k], elpdLoo: elpdLoo[k], paretoK: paretoK[k] });
    });
  }
  return result;
}

/** Leaving a site out then also takes away all that is known of its unit, which no reweighting can mimic. */
function perSiteWarnings(definition: ModelDefinition, criterion: string): string[] {
  const names = randomEffects(definition).flatMap(({ name, units, unitOfSite }) => {
    const sizes = new Int32Array(units.length);
    for (const unit of unitOfSite) sizes[unit]++;
    return 2 * sizes.filter((size) => size === 1).length >= definition.sites.length ? name : [];
  });
  if (names.length === 0) return [];
  return [
    `Sites have latent factors or effects of their own (${listNames(names)}), fitted to the very data that ` +
      `are left out, so ${criterion} is unreliable and flatters this model. ${REMEDY}`,
  ];
}

function criterionTable(rows: Record<string, Estimate>, warnings: readonly string[]): ResultTable {
  const column = (name: keyof Estimate) => ({
    name,
    values: Object.values(rows).map((row) => row[name]),
    decimals: 2,
  });
  return new ResultTable(
    [{ name: 'quantity', values: Object.keys(rows) }, column('estimate'), column('se')],
    warnings,
  );
}

function onDevianceScale({ estimate, se }: Estimate): Estimate {
  return { estimate: -2 * estimate, se: 2 * se };
}

export async function waic(fit: FittedModel, options: AnalysisOptions = {}): Promise<Waic> {
  const terms = await siteTerms(fit, options, 'WAIC');
  const pointwise = terms.map(({ lppd, variance }) => lppd - variance);
  const elpd = totalOf(pointwise);
  const warnings = perSiteWarnings(fit.definition, 'WAIC');
  const unsteady = terms.filter(({ variance }) => variance > LARGEST_GOOD_VARIANCE).length;
  if (unsteady > 0) {
    warnings.push(
      `At ${unsteady} of ${terms.length} sites the variance of the log-likelihood is above ` +
        `${LARGEST_GOOD_VARIANCE}, where WAIC is a poor estimate. Prefer LOO or cross-validation.`,
    );
  }
  const result = {
    elpd,
    p: totalOf(terms.map(({ variance }) => variance)),
    waic: onDevianceScale(elpd),
    waicPerSite: -elpd.estimate / terms.length,
    sites: terms.map(({ site }) => site),
    pointwise,
    warnings,
  };
  const waicPerSite = { estimate: result.waicPerSite, se: elpd.se / terms.length };
  return tabular(result, () =>
    criterionTable({ elpd_waic: elpd, p_waic: result.p, waic: result.waic, waicPerSite }, warnings),
  );
}

export async function loo(fit: FittedModel, options: AnalysisOptions = {}): Promise<Loo> {
  const terms = await siteTerms(fit, options, 'LOO');
  const pointwise = terms.map(({ elpdLoo }) => elpdLoo);
  const elpd = totalOf(pointwise);
  const warnings = perSiteWarnings(fit.definition, 'LOO');
  const doubtful = terms.filter(({ paretoK }) => paretoK > LARGEST_GOOD_K).map(({ site }) => site);
  if (doubtful.length > 0) {
    warnings.push(
      `Pareto k is above ${LARGEST_GOOD_K} at ${doubtful.length} of ${terms.length} sites ` +
        `(${listNames(doubtful)}), so their estimates cannot be trusted. ${REMEDY}`,
    );
  }
  const result = {
    elpd,
    p: totalOf(terms.map(({ lppd, elpdLoo }) => lppd - elpdLoo)),
    looic: onDevianceScale(elpd),
    sites: terms.map(({ site }) => site),
    pointwise,
    paretoK: terms.map(({ paretoK }) => (Number.isFinite(paretoK) ? paretoK : null)),
    warnings,
  };
  return tabular(result, () =>
    criterionTable({ elpd_loo: elpd, p_loo: result.p, looic: result.looic }, warnings),
  );
}
