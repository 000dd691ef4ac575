import { Findings } from '../../output/findings';
import type { SpeciesSpec } from '../../spec/spec';
import { InputError } from '../../support/errors';
import { Table } from '../../table';
import { atOnce } from '../../work/turns';
import { finishModel, type ModelParts } from '../checks/finish';
import type { ModelDefinition } from '../definition';
import { penalisedColumns } from '../definition/lookup';
import { wordingOf } from '../definition/wording';
import type { Survey } from '../inputs/align';
import { readCoding, withCutCounts } from '../inputs/coding';
import { checkedResponses } from '../inputs/responses';
import { firstTable } from '../inputs/rules';
import { responseScaling, scaledInto, statedResponseScaling } from '../inputs/scaling';
import { readTrials } from '../inputs/trials';
import { checkDetectionSuits, readSites } from '../inputs/visits';
import { buildFamilies } from './families';
import { buildFixed, covariateTables } from './fixed';
import { buildLevels } from './levels';
import { buildNiches } from './niches';
import { type Arguments, hmscRule, refuseUnused } from './options';
import { describePriors } from './prior-text';
import { buildDetection, buildPresence } from './second-part';
import { buildSlopes } from './slopes';
import { buildStandardisation } from './standardisation';

function buildTrials(
  given: Arguments,
  species: readonly SpeciesSpec[],
  survey: Survey,
  findings: Findings,
  data?: Table,
): Float64Array | undefined {
  if (!species.some(({ usesTrials }) => usesTrials)) {
    refuseUnused(given, ['Ntrials'], 'no species is binomial');
    return undefined;
  }
  const { Ntrials } = given;
  const { responses, siteTables } = survey;
  const context = {
    sites: responses.rowCount,
    species: survey.species,
    specs: species,
    data,
    responses,
    findings,
  };
  if (Ntrials !== undefined)
    return readTrials(Ntrials instanceof Table ? siteTables.align(Ntrials) : Ntrials, context);
  throw new InputError(
    `The binomial family needs Ntrials: one number, one for each site, or a column of ${wordingOf(given).data}. ` +
      'For one trial, use bernoulli.',
  );
}

/** The model, short of the last checks. `siteData` has the sites' columns, if XData lacks some. */
export function hmscParts(
  given: Arguments,
  survey: Survey,
  findings: Findings,
  siteData?: Table,
): ModelParts {
  const sites = survey.siteTables.sites.names;

  const tables = covariateTables(given, survey, findings);
  const { species: chosen, families } = buildFamilies(given, survey.species, findings);
  const coding = readCoding(given, survey.responses, chosen, findings);
  const species = withCutCounts(chosen, coding);
  const trials = buildTrials(given, species, survey, findings, tables.at(0));
  const responses = checkedResponses(survey.responses, {
    canDrop: true,
    species,
    families,
    trials,
    ...coding,
    suggests: true,
  });
  const isNormal = (j: number) => species[j].family === 'normal';
  const scaling =
    typeof given.YScale === 'object'
      ? statedResponseScaling(given.YScale, survey.species.names, isNormal)
      : given.YScale === true && families.includes('normal')
        ? atOnce(responseScaling(responses, isNormal))
        : undefined;

  if (given.YScale === true && !scaling)
    findings.warn('YScale has no effect, because no species is normal. Leave it out.');

  const fixed = buildFixed(given, tables, survey, findings);
  const rows = fixed.spec.designs[0].columns + (fixed.spec.reducedRank?.rank ?? 0);
  const niches = buildNiches(
    given,
    survey.species,
    fixed.definition.covariates,
    rows,
    fixed.constantColumns,
    findings,
  );
  const standardisation =
    given.YScale === 'priors' ? atOnce(buildStandardisation(responses, species, fixed, findings)) : undefined;
  if (standardisation && families.includes('normal') && niches.traits.terms.length > 0) {
    findings.note(
      'Gamma and V describe the normal species after each is standardised, so the traits explain how they ' +
        'respond, in sds, and not how large their means are.',
    );
  }
  const { specs, ...design } = buildLevels(given, survey, species, findings);
  const presence = buildPresence(species, { ...fixed.spec, prior: niches.spec });
  const detection = buildDetection(
    given,
    survey,
    rows - penalisedColumns(fixed.definition.covariates).length,
    siteData ?? (tables.length === 1 ? tables[0] : undefined),
    findings,
  );
  const { slopes, slopeScaling } = fixed.slopes
    ? buildSlopes(given, fixed.slopes, specs, design.levels, findings)
    : {};
  const spec = {
    responses: scaling ? atOnce(scaledInto(responses, responses, scaling)) : responses,
    species,
    ...(standardisation && { standardisation }),
    ...(trials && { trials }),
    ...(fixed.offset && { offset: fixed.offset }),
    fixed: { ...fixed.spec, prior: niches.spec },
    ...(presence && { presence }),
    ...(detection && { detection: detection.spec }),
    levels: specs,
    ...(slopes && { slopes }),
  };
  return {
    kind: 'hmsc',
    spec,
    sites,
    species: survey.species.names,
    families,
    ...coding,
    ...(scaling && { responseScaling: scaling }),
    ...fixed.definition,
    traits: niches.traits,
    ...(typeof given.Ntrials === 'string' && { trialsColumn: given.Ntrials }),
    ...(detection && { detection: detection.definition }),
    ...design,
    ...(slopeScaling && { slopeScaling }),
    priors: describePriors(spec, design.levels),
  };
}

export function defineHmsc(options: unknown): ModelDefinition {
  const given = hmscRule.check(options, '');
  const findings = new Findings();
  const siteTables = [
    firstTable(given.XData ?? given.X),
    given.studyDesign,
    given.XRRRData,
    given.XRRR,
    given.Loff,
  ];
  checkDetectionSuits(given, given.distr, 'distr');
  const survey = readSites(given, siteTables, findings, [...(given.ranLevels?.keys() ?? [])]);
  return finishModel(hmscParts(given, survey, findings), findings);
}
