// A prior in Stan's notation, as plain data.

export type DistributionName =
  | 'normal'
  | 'student_t'
  | 'cauchy'
  | 'double_exponential'
  | 'logistic'
  | 'uniform'
  | 'lognormal'
  | 'exponential'
  | 'gamma'
  | 'inv_gamma'
  | 'beta';

/** Parameters are in Stan's order. A positive quantity, or a probability, takes it truncated to its range. */
export interface Distribution {
  readonly name: DistributionName;
  readonly parameters: readonly number[];
}

/** The values that a scalar quantity can take. */
export type Range = 'real' | 'positive' | 'probability' | 'oneToTwo';
