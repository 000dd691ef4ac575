// Whether a fit can be trusted, in plain words.
import type { Check, PredictiveChecks } from '../analysis/results';
import type { Block } from '../fit/cells';
import type { FittedModel } from '../fit/fitted-model';
import { count, counted } from '../output/text';
import { isOutside } from '../plot/draw/checks';
import { percent, significant } from '../plot/draw/text';
import { statisticName } from '../plot/gather/checks';
import { effectsName, traitEffectsName } from '../plot/gather/coefficients';
import { type CellDiagnostic, parameterLabel } from '../plot/gather/diagnostics';
import { hasTraits } from '../plot/gather/effects';
import { sentences } from '../plot/gather/figure';
import { listedText } from './parts';

/** `unsound`: the sampler has not converged. `caution`: it has, but something else calls for care. */
export type Trust = 'sound' | 'caution' | 'unsound';

export interface Reason {
  readonly trust: Trust;
  readonly claim: string;
  readonly detail: string;
}

export interface Verdict {
  readonly trust: Trust;
  readonly headline: string;
  /** Worst first. */
  readonly reasons: readonly Reason[];
}

export interface Evidence {
  readonly diagnostics: readonly CellDiagnostic[];
  /** Or why there are none. */
  readonly checks: PredictiveChecks | string;
}

const HEADLINES = new Map<Trust, string>([
  ['unsound', 'Do not trust this fit yet'],
  ['caution', 'Use this fit with care'],
  ['sound', 'This fit can be trusted'],
]);

const MOST_PLACES = 3;
const USUAL = { rhat: 1.01, ess: 400 };
/** Several statistics are checked, so one must be well outside its simulations to count. */
const EXTREME_TAIL = 0.005;
const TOLERATED_SHARE_OUTSIDE = 0.15;

function worstValues(diagnostics: Evidence['diagnostics']): { rhat: number; ess: number } | undefined {
  const judged = diagnostics.filter(({ isConstant, ess }) => !isConstant && Number.isFinite(ess));
  if (judged.length === 0) return undefined;
  return {
    rhat: judged.reduce((highest, { rhat }) => Math.max(highest, rhat || 1), 1),
    ess: judged.reduce((lowest, { ess }) => Math.min(lowest, ess), Infinity),
  };
}

/** What a parameter is, for a reader who does not know its name. */
function meaningOf(fit: FittedModel, { name, level }: Block): string {
  if (name === 'Omega') return `the associations at the ${level ?? ''} level`;
  if (name === effectsName(fit)) return 'the effects of the covariates';
  return name === traitEffectsName(fit) && hasTraits(fit)
    ? 'the effects of the traits'
    : parameterLabel({ name, level });
}

function shortfall(fit: FittedModel, diagnostics: Evidence['diagnostics']): string {
  const { until } = fit.run;
  const { advice, cause } = fit.convergence;
  const worst = worstValues(diagnostics);
  const failing = diagnostics.filter(
    ({ isConstant, rhat, ess }) => !isConstant && !(rhat < until.rhat && ess >= until.ess),
  );
  if (!worst || failing.length === 0) return fit.convergence.message;
  const places = [...new Set(failing.map(({ block }) => meaningOf(fit, block)))];
  return sentences(
    `${count(failing.length)} of ${count(diagnostics.length)} monitored values ${failing.length === 1 ? 'falls' : 'fall'} short,`,
    `${places.length > MOST_PLACES ? 'above all ' : ''}in ${listedText(places.slice(0, MOST_PLACES))}.`,
    `The highest R-hat is ${worst.rhat.toFixed(3)} (it should be below ${until.rhat}), and the lowest effective sample`,
    `size ${count(worst.ess)} (it should reach ${count(until.ess)}).`,
    advice ?? 'Resume the run until it converges.',
    cause !== 'modes' && fit.run.ending !== 'maxSweeps' && 'The command is: sympatry resume FIT --converge.',
  );
}

function sampling(fit: FittedModel, diagnostics: Evidence['diagnostics']): Reason[] {
  const { convergence, run, chains } = fit;
  if (!convergence.converged) {
    const claim = 'The sampler has not converged, so another run could give other numbers.';
    return [{ trust: 'unsound', claim, detail: shortfall(fit, diagnostics) }];
  }
  const worst = worstValues(diagnostics);
  const figures =
    worst &&
    `Over ${counted(convergence.monitored, 'monitored value')}, the highest R-hat is ${worst.rhat.toFixed(3)} and the ` +
      `lowest effective sample size ${count(worst.ess)}; the usual limits are ${USUAL.rhat} and ${USUAL.ess}.`;
  const isLax =
    worst &&
    ((run.until.rhat > USUAL.rhat && worst.rhat >= USUAL.rhat) ||
      (run.until.ess < USUAL.ess && worst.ess < USUAL.ess));
  const reasons: Reason[] = [
    {
      trust: isLax ? 'caution' : 'sound',
      claim: isLax
        ? 'The sampler met the limits that were set for it, but not the usual ones.'
        : 'The sampler converged: another run would give nearly the same numbers.',
      detail: figures ?? convergence.message,
    },
  ];
  if (chains === 1) {
    const detail =
      'A chain that is stuck can look converged unless there are others to compare it with. Run four.';
    reasons.push({ trust: 'caution', claim: 'The fit has only one chain.', detail });
  }
  return reasons;
}

const isExtreme = (check: Check) =>
  isOutside(check) && Math.min(check.pValue, 1 - check.pValue) < EXTREME_TAIL;

function reproduction({ community, species, interval }: PredictiveChecks): Reason {
  const misses = community.filter(isExtreme).map(({ statistic, observed, lower, upper }) => {
    const range = `${significant(lower)} to ${significant(upper)}`;
    return `the ${statisticName(statistic)} (observed ${significant(observed)}, simulated ${range})`;
  });
  for (const statistic of new Set(species.map((check) => check.statistic))) {
    const own = species.filter((check) => check.statistic === statistic);
    const outside = own.filter(isOutside).length;
    if (outside > TOLERATED_SHARE_OUTSIDE * own.length && (outside > 2 || own.some(isExtreme))) {
      misses.push(`the ${statisticName(statistic)} of ${count(outside)} of ${count(own.length)} species`);
    }
  }
  if (misses.length > 0) {
    return {
      trust: 'caution',
      claim: 'The model misses some features of the data.',
      detail: `Data simulated from it differ in ${listedText(misses)}. Another family, covariate or random level may help.`,
    };
  }
  const marginal = community.filter(isOutside).map(({ statistic }) => `the ${statisticName(statistic)}`);
  const all = [...community, ...species];
  const within = all.filter((check) => !isOutside(check)).length;
  return {
    trust: 'sound',
    claim: 'Data simulated from the model resemble the real data.',
    detail: sentences(
      `${count(within)} of ${counted(all.length, 'statistic')} of the community and its species lie within their ${percent(interval)} intervals.`,
      marginal.length > 0 && `It narrowly misses ${listedText(marginal)}.`,
    ),
  };
}

export function judge(fit: FittedModel, { diagnostics, checks }: Evidence): Verdict {
  const reasons: Reason[] = [
    ...sampling(fit, diagnostics),
    typeof checks === 'string'
      ? { trust: 'caution', claim: 'The model could not be checked against the data.', detail: checks }
      : reproduction(checks),
    ...fit.warnings.map((detail): Reason => ({
      trust: 'caution',
      claim: 'The run came with a warning.',
      detail,
    })),
    ...fit.definition.warnings.map((detail): Reason => ({
      trust: 'caution',
      claim: 'The model came with a warning.',
      detail,
    })),
  ];
  const order = [...HEADLINES.keys()];
  reasons.sort((a, b) => order.indexOf(a.trust) - order.indexOf(b.trust));
  return { trust: reasons[0].trust, headline: HEADLINES.get(reasons[0].trust) ?? '', reasons };
}
