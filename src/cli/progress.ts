// A run's progress on stderr: a bar on a terminal, and an occasional line in a log.
import { count, duration } from '../output/text';
import type { Progress } from '../run/options';

const BAR_WIDTH = 24;
const REDRAW_SECONDS = 0.1;
const LOG_SECONDS = 30;
const CLEAR_LINE = '\r\x1b[K';

interface Screen {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

export class ProgressDisplay {
  readonly #isLive: boolean;
  #due: number;
  #first?: Progress;

  constructor(private readonly screen: Screen = process.stderr) {
    this.#isLive = screen.isTTY === true && process.env.TERM !== 'dumb';
    this.#due = this.#isLive ? 0 : LOG_SECONDS;
  }

  readonly show = (progress: Progress): void => {
    const first = (this.#first ??= progress);
    const { phase, sweeps, totalSweeps, seconds, rhat, ess } = progress;
    if (seconds < this.#due) return;
    this.#due = seconds + (this.#isLive ? REDRAW_SECONDS : LOG_SECONDS);
    const left = ((seconds - first.seconds) * (totalSweeps - sweeps)) / (sweeps - first.sweeps);
    const details = [
      `${count(sweeps)}/${count(totalSweeps)} sweeps`,
      ...(Number.isFinite(left) ? [`${duration(left)} left`] : []),
      ...(rhat && ess && Number.isFinite(rhat + ess) ? [`R-hat ${rhat.toFixed(3)}, ESS ${count(ess)}`] : []),
    ].join(', ');
    const label = phase === 'warmup' ? 'Warm-up ' : 'Sampling';
    if (!this.#isLive) {
      this.screen.write(`${label} ${details}\n`);
      return;
    }
    // A line that wraps could not be drawn over. Some terminals report no width.
    const { columns = 0 } = this.screen;
    const room = (columns > 0 ? columns : 80) - 1;
    const width = Math.min(BAR_WIDTH, Math.floor(room / 6));
    const filled = Math.round((width * sweeps) / totalSweeps);
    const line = `${label} ${'█'.repeat(filled)}${'░'.repeat(width - filled)} ${details}`;
    this.screen.write(CLEAR_LINE + line.slice(0, room));
  };

  clear(): void {
    if (this.#isLive && this.#first) this.screen.write(CLEAR_LINE);
  }
}
