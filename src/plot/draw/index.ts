// Turns the plain data of a picture into SVG.
import { dendrogramOf } from '../cluster';
import { drawAssociations } from './associations';
import { drawChecks } from './checks';
import { drawConvergence } from './convergence';
import { drawCurves } from './curves';
import { drawEffects } from './effects';
import { drawGradients, type GradientPanel } from './gradient';
import { drawMap } from './map';
import { drawOrdination } from './ordination';
import { drawResiduals } from './residuals';
import { type Drawing, Sheet } from './sheet';
import { drawSkill } from './skill';
import { drawSurface } from './surface';
import { drawTraces } from './traces';
import { tipOrder } from './tree';
import { drawVariance } from './variance';

interface UnorderedAssociations {
  readonly species: readonly string[];
  /** All correlations, by which the species are clustered, and those that are shown. */
  readonly mean: readonly Float64Array[];
  readonly supported: readonly Float64Array[];
  readonly label: string;
}

async function drawClustered(
  sheet: Sheet,
  { species, mean, supported, label }: UnorderedAssociations,
): Promise<void> {
  const tree = await dendrogramOf(mean.map((row) => [...row]));
  const order = tipOrder(tree);
  drawAssociations(sheet, {
    label,
    species: order.map((j) => species[j]),
    correlations: order.map((i) => order.map((j) => supported[i][j])),
    dendrogram: { ...tree, tips: order.map((j) => tree.tips[j]) },
  });
}

const DRAWERS = {
  associations: drawClustered,
  checks: drawChecks,
  convergence: drawConvergence,
  curves: drawCurves,
  effects: drawEffects,
  gradients: (sheet: Sheet, data: { panels: readonly GradientPanel[]; together: number }): void =>
    drawGradients(sheet, data.panels, data.together),
  map: drawMap,
  ordination: drawOrdination,
  residuals: drawResiduals,
  skill: drawSkill,
  surface: drawSurface,
  traces: drawTraces,
  variance: drawVariance,
};

type Drawers = typeof DRAWERS;

/** What to draw. It holds no function, so that it can go to another thread. */
export type Content = {
  [Kind in keyof Drawers]: { readonly kind: Kind; readonly data: Parameters<Drawers[Kind]>[1] };
}[keyof Drawers];

export interface DrawingRequest {
  readonly content: Content;
  readonly title: string;
  readonly hasHeading: boolean;
}

export async function draw({ content, title, hasHeading }: DrawingRequest): Promise<Drawing> {
  const sheet = await Sheet.open();
  const drawer = DRAWERS[content.kind] as (sheet: Sheet, data: Content['data']) => Promise<void> | undefined;
  await drawer(sheet, content.data);
  return sheet.finish(title, hasHeading ? title : undefined);
}
