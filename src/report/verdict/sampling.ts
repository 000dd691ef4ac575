// Was it sampled well?
import type { FittedModel } from '../../fit/fitted-model';
import { count, counted } from '../../output/text';
import { effectsName, traitEffectsName } from '../../plot/gather/coefficients';
import { type CellDiagnostic, parameterLabel } from '../../plot/gather/diagnostics';
import { hasTraits } from '../../plot/gather/effects';
import { sentences } from '../../plot/gather/figure';
import type { Block } from '../../terms/views';
import type { Quoted } from '../context';
import { listedText } from '../parts';
import { caution, type Reason } from './reasons';

const MOST_PLACES = 3;
const USUAL = { rhat: 1.01, ess: 400 };
/** A number that the findings work out may rest on a few hundred of the draws, and is given to two digits. */
const OF_QUOTED = { rhat: 1.05, ess: 100 };

function worstValues(diagnostics: readonly CellDiagnostic[]): { rhat: number; ess: number } | undefined {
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

function shortfall(fit: FittedModel, diagnostics: readonly CellDiagnostic[]): string {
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

function quotedShortfall(quoted: readonly Quoted[]): Reason[] {
  const failing = quoted.filter(({ rhat, ess }) => rhat >= OF_QUOTED.rhat || ess < OF_QUOTED.ess);
  if (failing.length === 0) return [];
  const named = failing.map(
    ({ name, rhat, ess }) => `${name} (R-hat ${rhat.toFixed(3)}, effective sample size ${count(ess)})`,
  );
  const detail = `That holds for ${listedText(named)}. Resume the run with more samples, or raise maxDraws if you gave it.`;
  return [caution('Another run could change some of the numbers in the findings.', detail)];
}

export function sampling(
  fit: FittedModel,
  diagnostics: readonly CellDiagnostic[],
  quoted: readonly Quoted[],
): Reason[] {
  const { convergence, run, chains } = fit;
  if (!convergence.converged) {
    const claim = 'The sampler has not converged, so another run could give other numbers.';
    return [{ trust: 'unsound', claim, detail: shortfall(fit, diagnostics) }];
  }
  const worst = worstValues(diagnostics);
  // Rounded up, an R-hat just within the limit would seem to be at it.
  const figures =
    worst &&
    `Over ${counted(convergence.monitored, 'monitored value')}, the highest R-hat is ${(Math.floor(1000 * worst.rhat) / 1000).toFixed(3)} and the ` +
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
        : 'The sampler converged.',
      detail: figures ?? convergence.message,
    },
  ];
  if (chains === 1) {
    const detail =
      'A chain that is stuck can look converged unless there are others to compare it with. Run four.';
    reasons.push({ trust: 'caution', claim: 'The fit has only one chain.', detail });
  }
  return [...reasons, ...quotedShortfall(quoted)];
}
