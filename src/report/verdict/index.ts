// The verdict on a fit: three questions, each answered apart and in plain words.
import type { CrossValidation, PredictiveChecks, Residuals } from '../../analysis/results';
import type { FittedModel } from '../../fit/fitted-model';
import type { CellDiagnostic } from '../../plot/gather/diagnostics';
import type { Quoted } from '../context';
import { description } from './description';
import { prediction } from './prediction';
import { type Answer, caution, type Reason, type Trust, type Verdict } from './reasons';
import { sampling } from './sampling';

/** Text stands for a result that there is not, and says why. */
export interface Evidence {
  readonly diagnostics: readonly CellDiagnostic[];
  readonly quoted: readonly Quoted[];
  readonly checks: PredictiveChecks | string;
  readonly residuals: Residuals | string;
  readonly validation: CrossValidation | string;
}

const HEADLINES: Record<Trust, string> = {
  unsound: 'Do not trust this fit yet',
  caution: 'Use this fit with care',
  sound: 'This fit passed all three checks',
};

function worstFirst(reasons: readonly Reason[]): Reason[] {
  const order = Object.keys(HEADLINES);
  return reasons.toSorted((a, b) => order.indexOf(a.trust) - order.indexOf(b.trust));
}

function answer(question: string, all: readonly Reason[]): Answer {
  const reasons = worstFirst(all);
  return { question, trust: reasons[0].trust, reasons };
}

export function judge(fit: FittedModel, evidence: Evidence): Verdict {
  const answers = {
    sampling: answer('Was it sampled well?', [
      ...sampling(fit, evidence.diagnostics, evidence.quoted),
      ...fit.warnings.map((detail) => caution('The run came with a warning.', detail)),
    ]),
    description: answer('Does the model describe the data?', [
      ...description(fit, evidence.residuals, evidence.checks),
      ...fit.definition.warnings.map((detail) => caution('The model came with a warning.', detail)),
    ]),
    prediction: answer('Does it predict?', prediction(evidence.validation)),
  };
  const reasons = worstFirst(Object.values(answers).flatMap((each) => each.reasons));
  return { trust: reasons[0].trust, headline: HEADLINES[reasons[0].trust], ...answers, reasons };
}
