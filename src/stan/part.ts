// A program is put together from parts, one for each term of the model, and each adds lines to Stan's blocks.
import { readCall } from '../model/jsdm/distribution';
import { type CorrelationName, type JsdmPrior, priorBounds, type ScalarName } from '../model/jsdm/prior';

export interface Part {
  readonly functions?: readonly string[];
  readonly data?: readonly string[];
  readonly transformedData?: readonly string[];
  readonly parameters?: readonly string[];
  readonly transformedParameters?: readonly string[];
  readonly priors?: readonly string[];
  /** Sites × species matrices that add up to the linear predictor. */
  readonly predictor?: readonly string[];
  readonly generated?: readonly string[];
}

export function joinParts(...parts: Part[]): Required<Part> {
  const lines = (section: keyof Part) => parts.flatMap((part) => part[section] ?? []);
  return {
    functions: lines('functions'),
    data: lines('data'),
    transformedData: lines('transformedData'),
    parameters: lines('parameters'),
    transformedParameters: lines('transformedParameters'),
    priors: lines('priors'),
    predictor: lines('predictor'),
    generated: lines('generated'),
  };
}

const LARGEST_STAN_INTEGER = 2 ** 31 - 1;

function literal(value: number): string {
  return Math.abs(value) > LARGEST_STAN_INTEGER ? value.toExponential() : String(value);
}

/** The call is written again from its name and numbers, so no other text of the user's reaches the program. */
function priorCall(prior: JsdmPrior, entry: ScalarName | CorrelationName): string {
  const { name, parameters } = readCall(prior[entry], `prior.${entry}`, 'real');
  // The program holds Cholesky factors, and on those this is the same distribution of the correlations.
  return `${name === 'lkj_corr' ? 'lkj_corr_cholesky' : name}(${parameters.map(literal).join(', ')})`;
}

/** A real, vector or matrix, by the number of its `sizes`, whose every cell has the prior `entry`. */
export function parameter(
  prior: JsdmPrior,
  entry: ScalarName,
  sizes: readonly string[],
  comment: string,
  variable: string = entry,
): Part {
  const [lower, upper] = priorBounds(prior, entry);
  const bounds = Object.entries({ lower, upper })
    .filter(([, value]) => Number.isFinite(value))
    .map(([side, value]) => `${side}=${literal(value)}`);
  const type =
    ['real', 'vector', 'matrix'][sizes.length] +
    (bounds.length > 0 ? `<${bounds.join(', ')}>` : '') +
    (sizes.length > 0 ? `[${sizes.join(', ')}]` : '');
  return {
    parameters: [`${type} ${variable}; // ${comment}`],
    priors: [`${sizes.length === 2 ? `to_vector(${variable})` : variable} ~ ${priorCall(prior, entry)};`],
  };
}

/** The correlation matrix `name`, sampled through its Cholesky factor `name`_chol. */
export function correlation(prior: JsdmPrior, entry: CorrelationName, name: string, size: string): Part {
  return {
    parameters: [`cholesky_factor_corr[${size}] ${name}_chol;`],
    priors: [`${name}_chol ~ ${priorCall(prior, entry)};`],
    generated: [`matrix[${size}, ${size}] ${name} = multiply_lower_tri_self_transpose(${name}_chol);`],
  };
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => (line === '' ? line : `  ${line}`));
}

/** Nothing, if there are no lines. */
export function braced(head: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : [`${head} {`.trimStart(), ...indented(lines), '}'];
}
