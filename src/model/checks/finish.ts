import type { Findings } from '../../output/findings';
import type { ModelDefinition } from '../definition';
import { advise } from './advice';
import { checkPrecision } from './precision';

export type ModelParts = Omit<ModelDefinition, 'matches' | 'notes' | 'warnings'>;

/** The last step of every front end: the checks and the advice that hold for all kinds of model. */
export function finishModel(parts: ModelParts, findings: Findings): ModelDefinition {
  const definition = {
    ...parts,
    matches: findings.matches,
    notes: findings.notes,
    warnings: findings.warnings,
  };
  checkPrecision(definition);
  return {
    ...definition,
    warnings: [...new Set([...advise(definition), ...definition.warnings])],
  };
}
