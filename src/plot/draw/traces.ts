// The path of each chain, with a histogram of its draws beside it.
import { drawChart, rangeOf, type Range, tiled } from './chart';
import { histogram } from './histogram';
import { drawSwatches } from './legend';
import type { Sheet } from './sheet';
import { CATEGORIES } from './style';

export interface Trace {
  readonly name: string;
  readonly note: string;
  readonly chains: readonly (readonly number[])[];
}

const MAX_POINTS = 400;
const BINS = 20;
const SIDE = 36;

const colourOf = (chain: number) => CATEGORIES[chain % CATEGORIES.length];

export function drawTraces(sheet: Sheet, traces: readonly Trace[]): void {
  const { plot } = sheet;
  const boxes = tiled(traces.length, 2, { width: 340, height: 96 }, { x: SIDE + 66, y: 72 });
  traces.forEach(({ name, note, chains }, k) => {
    const box = boxes[k];
    const domain = rangeOf(chains.flat());
    const length = Math.max(...chains.map((draws) => draws.length));
    const stride = Math.ceil(length / MAX_POINTS);
    drawChart(sheet, {
      box,
      title: name,
      subtitle: note,
      x: {
        domain: [0, Math.max(length, 5)],
        label: boxes.some((b) => b.x === box.x && b.y > box.y) ? '' : 'Draw',
      },
      y: { domain },
      marks: chains.map((draws, chain) => {
        const points = draws.flatMap((value, draw) => (draw % stride === 0 ? [[draw + 1, value]] : []));
        return plot.line(points, { stroke: colourOf(chain), strokeWidth: 0.7, strokeOpacity: 0.8 });
      }),
    });
    const outlines = chains.map((draws) => outlineOf(draws, domain));
    sheet.panel(
      { ...box, x: box.x + box.width + 5, width: SIDE },
      { domain: rangeOf([0, ...outlines.flat().map(([share]) => share)], 0) },
      { domain },
      outlines.map((outline, chain) =>
        plot.line(outline, { stroke: colourOf(chain), strokeWidth: 1, curve: 'basis' }),
      ),
    );
  });
  const chains = Math.min(traces[0].chains.length, CATEGORIES.length);
  const isReused = traces[0].chains.length > chains;
  drawSwatches(
    sheet,
    Array.from({ length: chains }, (_, chain) => ({
      label: `Chain ${chain + 1}${isReused && chain + chains < traces[0].chains.length ? `, ${chain + chains + 1}…` : ''}`,
      colour: colourOf(chain),
      shape: 'line',
    })),
  );
}

/** Points of (share, middle of the bin), closed at both ends. */
function outlineOf(draws: readonly number[], domain: Range): number[][] {
  const middles = histogram(draws, domain, BINS).map(({ from, to, share }) => [share, (from + to) / 2]);
  return [[0, domain[0]], ...middles, [0, domain[1]]];
}
