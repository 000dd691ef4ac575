// The panels of a field that changes with time: its leading factors in the early, middle and late part of the survey.
import { formatDay } from '../../table/dates';
import type { MapFactor } from '../draw/map';

const PERIODS = 3;
const MOST_FACTORS = 2;

/** The last axis is the time. A place shows its mean over its visits in the period. */
export function periodPanels(
  factors: readonly MapFactor[],
  axes: readonly { readonly values: readonly number[] }[],
  areDays: boolean,
): MapFactor[] {
  const times = axes[axes.length - 1].values;
  const places = times.map((_, unit) =>
    axes
      .slice(0, -1)
      .map(({ values }) => values[unit])
      .join(),
  );
  const distinct = Float64Array.from(new Set(times)).sort();
  const count = Math.min(PERIODS, distinct.length);
  const startOf = (period: number) => Math.floor((period * distinct.length) / count);
  const format = (time: number) => (areDays ? formatDay(time) : String(Number(time.toPrecision(7))));
  return factors.slice(0, MOST_FACTORS).flatMap(({ title, scores }) =>
    Array.from({ length: count }, (_, period) => {
      const [first, last] = [distinct[startOf(period)], distinct[startOf(period + 1) - 1]];
      const totals = new Map<string, { sum: number; visits: number }>();
      times.forEach((time, unit) => {
        const { sum, visits } = totals.get(places[unit]) ?? { sum: 0, visits: 0 };
        if (time >= first && time <= last)
          totals.set(places[unit], { sum: sum + scores[unit], visits: visits + 1 });
      });
      const means = places
        .map((place) => totals.get(place))
        .map((total) => (total ? total.sum / total.visits : NaN));
      return {
        title,
        note: first === last ? format(first) : `${format(first)} to ${format(last)}`,
        scores: means,
      };
    }),
  );
}
