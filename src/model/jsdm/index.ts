// Latent-variable and full-covariance models.
import { byRegression, REGRESSIONS } from '../../families';
import { identity } from '../../matrix';
import { Findings } from '../../output/findings';
import { InputError } from '../../support/errors';
import { Table } from '../../table';
import { finishModel } from '../checks/finish';
import type { ModelDefinition } from '../definition';
import { readSurvey } from '../inputs/align';
import { totalOffset } from '../inputs/design';
import { checkedResponses } from '../inputs/responses';
import { findIntercept } from '../inputs/scaling';
import { settle, type Settings } from './dat-list';
import { jsdmRule } from './options';
import { completePrior, describePriors, idlePriors } from './prior';
import { readSiteData } from './sites';
import { levelSpec, nicheSpec, siteInterceptSpec, speciesSpec } from './spec';
import { factorCount, structureOf } from './structure';

function readData(settings: Settings, findings: Findings) {
  const { X, data, Ntrials } = settings;
  const tables = [data, X, ...REGRESSIONS.map(({ table }) => settings[table])];
  const { responses, species, siteTables } = readSurvey(settings, tables, findings);
  const align = (table?: Table) => table && siteTables.align(table);
  const aligned = {
    Y: responses,
    X: align(X),
    data: align(data),
    ...byRegression('table', ({ table }) => align(settings[table])),
  };
  const trials = Ntrials instanceof Table && { Ntrials: siteTables.align(Ntrials) };
  const { sites } = siteTables;
  return {
    responses,
    species,
    sites,
    ...readSiteData({ ...settings, ...aligned, ...trials }, sites, species, findings),
  };
}

export function defineJsdm(options: unknown): ModelDefinition {
  const settings = settle(jsdmRule.check(options, ''));
  const { method, family, betaParam, iter, saveData = true, logLik = true } = settings;
  const structure = structureOf(settings);
  const findings = new Findings();
  const { responses, species, sites, covariates, regressions, trials, groups } = readData(settings, findings);
  const [design] = covariates.matrices;
  if (design.columns === 0 && betaParam === 'cor') {
    throw new InputError(
      'betaParam is "cor", but there is neither a covariate nor an intercept to correlate. Leave it out.',
    );
  }

  const prior = completePrior(settings.prior);
  for (const name of idlePriors(prior, structure))
    findings.warn(`prior.${name} has no effect, since this model has no ${name}.`);
  const speciesSpecs = species.names.map(() => speciesSpec(structure, prior));
  const families = species.names.map(() => family);
  const factors = factorCount(method, settings.D, species.names.length);

  return finishModel(
    {
      kind: 'jsdm',
      spec: {
        responses: checkedResponses(responses, { species: speciesSpecs, families, trials, canDrop: true }),
        species: speciesSpecs,
        trials,
        offset: totalOffset([covariates.offset], species.names.length),
        ...byRegression('design', ({ key }) => regressions[key]?.matrices[0]),
        fixed: {
          designs: [design],
          transform: identity(design.columns),
          intercept: findIntercept([design]),
          prior: nicheSpec(betaParam, prior),
        },
        levels: [levelSpec(method, design.rows, factors, prior)],
        siteIntercept: groups && siteInterceptSpec(groups, prior),
      },
      sites: sites.names,
      species: species.names,
      families,
      covariates: covariates.definition,
      ...byRegression('covariates', ({ key }) => regressions[key]?.definition),
      trialsColumn: trials && typeof settings.Ntrials === 'string' ? settings.Ntrials : undefined,
      levels: [{ name: 'site', units: sites.names }],
      siteGroups: groups?.definition,
      priors: describePriors(prior, structure),
      jsdm: { ...structure, iter, saveData, logLik },
    },
    findings,
  );
}
