// Does the model describe the data? Only checks that a wrong model could fail are counted.
import { effectsOfSites } from '../../analysis/residuals/pattern-tests';
import type { Check, PredictiveChecks, Residuals, ResidualTest } from '../../analysis/results';
import { responseKind, responseOf } from '../../families';
import type { FittedModel } from '../../fit/fitted-model';
import { count, counted } from '../../output/text';
import { isOutside } from '../../plot/draw/checks';
import { significant } from '../../plot/draw/text';
import { sentences } from '../../plot/gather/figure';
import type { SpeciesSpec } from '../../spec/spec';
import { listedText } from '../parts';
import { caution, type Reason } from './reasons';

/** Several statistics are checked, so one must be well outside its simulations to count. */
const EXTREME_TAIL = 0.005;
const TOLERATED_SHARE_OUTSIDE = 0.15;

/** A check has a name for the list of those that were made, and a reason if it failed. */
interface Made {
  readonly name: string;
  readonly failure?: Reason;
}

const NAMES: Record<ResidualTest['test'], (of: string) => string> = {
  dispersion: () => 'dispersion',
  zeros: () => 'zeros',
  curve: (of) => `a missed curve along ${of}`,
  grouping: (of) => `likeness within ${of}`,
  space: () => 'likeness in space',
  time: () => 'likeness in time',
};

function ofTest({ test, of, failed, finding, remedy, species }: ResidualTest): Made {
  const most = species.length > 0 && `It shows most in ${listedText(species)}.`;
  return { name: NAMES[test](of), failure: failed ? caution(finding, sentences(remedy, most)) : undefined };
}

const isExtreme = (check: Check) =>
  isOutside(check) && Math.min(check.pValue, 1 - check.pValue) < EXTREME_TAIL;

/** Factors by site reproduce each site's richness almost by construction. */
function richnessCheck(fit: FittedModel, { community }: PredictiveChecks): Made[] {
  const check = community.find(({ statistic }) => statistic === 'sd of richness');
  if (!check || fit.species.length < 2 || effectsOfSites(fit.definition).includes(true)) return [];
  const failure = caution(
    `Richness varies ${check.observed > check.mean ? 'more' : 'less'} between sites than the model allows: its standard ` +
      `deviation is ${significant(check.observed)}, and ${significant(check.lower)} to ${significant(check.upper)} in simulations.`,
    'Species are associated. Add a random level with a unit per site, as community() does by default.',
  );
  return [{ name: 'the spread of richness', failure: isExtreme(check) ? failure : undefined }];
}

/** Where the responses have a ceiling, as classes and cover do, the data and the simulations both reach it. */
function maximaCheck({ definition }: FittedModel, { species }: PredictiveChecks): Made[] {
  const isOpen = (spec: SpeciesSpec) =>
    responseOf(spec).hasLogLink === true || responseKind(spec) === 'continuous';
  const open = new Set(definition.species.filter((_, j) => isOpen(definition.spec.species[j])));
  const own = species.filter((check) => check.statistic === 'maximum' && open.has(check.species));
  const outside = own.filter(isOutside).length;
  const fails = outside > TOLERATED_SHARE_OUTSIDE * own.length && (outside > 2 || own.some(isExtreme));
  const failure = caution(
    `The model misses the largest response of ${count(outside)} of ${count(own.length)} species.`,
    'Try a family with another tail, or transform the responses.',
  );
  return own.length > 0
    ? [{ name: "the species' largest responses", failure: fails ? failure : undefined }]
    : [];
}

export function description(
  fit: FittedModel,
  residuals: Residuals | string,
  checks: PredictiveChecks | string,
): Reason[] {
  if (typeof residuals === 'string')
    return [caution('The model could not be checked against the data.', residuals)];
  const made = [
    ...residuals.tests.map(ofTest),
    ...(typeof checks === 'string' ? [] : [...richnessCheck(fit, checks), ...maximaCheck(fit, checks)]),
  ];
  const untested = residuals.untested.length > 0 && `Not tested. ${residuals.untested.join(' ')}`;
  if (made.length === 0)
    return [
      caution('No check that a wrong model could fail applies to this model and these data.', untested || ''),
    ];
  const failures = made.flatMap(({ failure }) => failure ?? []);
  const passed = made.filter(({ failure }) => !failure);
  if (passed.length === 0) return failures;
  const claim = `${counted(passed.length, failures.length > 0 ? 'other check' : 'check')} found no misfit that matters.`;
  const names = listedText([...new Set(passed.map(({ name }) => name))]);
  return [...failures, { trust: 'sound', claim, detail: sentences(`We looked at ${names}.`, untested) }];
}
