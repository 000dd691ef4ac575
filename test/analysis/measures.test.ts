import assert from 'node:assert/strict';
import { measuresOf } from '../../src/analysis/measures';
import { atOnce } from '../../src/work/turns';
import { near } from './support';

function measures(kind, responses, expected, presence = expected, whenPresent = expected) {
  const [y, ...rest] = [responses, expected, presence, whenPresent].map((values) =>
    Float64Array.from(values),
  );
  return Object.fromEntries(
    atOnce(measuresOf(kind, y, { expected: rest[0], presence: rest[1], whenPresent: rest[2] })),
  );
}

describe('the measures of fit', () => {
  it('give R2 the sign of the correlation, and skip gaps', () => {
    const { RMSE, R2 } = measures('continuous', [1, 2, NaN, 3], [3, 1, 99, 2]);
    near([RMSE, R2], [Math.sqrt(2), -0.25], 1e-12);
  });

  it('count a tie as half a pair in AUC', () => {
    const { AUC, TjurR2 } = measures('binary', [1, 1, 0, 0, 0], [0.9, 0.4, 0.4, 0.6, 0.2]);
    near([AUC, TjurR2], [4.5 / 6, 0.65 - 0.4], 1e-12);
  });

  it('split counts into occurrence and abundance where present', () => {
    const all = measures(
      'count',
      [0, 0, 1, 5, 9],
      [1, 2, 3, 9, 5],
      [0.1, 0.6, 0.5, 0.8, 0.8],
      [7, 7, 2, 9, 5],
    );
    assert.deepEqual(Object.keys(all), ['RMSE', 'SR2', 'O.AUC', 'O.TjurR2', 'O.RMSE', 'C.SR2', 'C.RMSE']);
    const expected = [
      Math.sqrt(41 / 5),
      8.5 ** 2 / 95,
      5 / 6,
      0.7 - 0.35,
      Math.sqrt(0.7 / 5),
      0.25,
      Math.sqrt(11),
    ];
    near(Object.values(all), expected, 1e-12);
  });

  it('are undefined for a species that was never seen', () => {
    assert.deepEqual(measures('binary', [0, 0], [0.5, 0.5]), { RMSE: 0.5, AUC: NaN, TjurR2: NaN });
  });
});
