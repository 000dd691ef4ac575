// A run's progress on stderr: a bar on a terminal, and an occasional line in a log.
import { count, duration, printable } from '../output/text';
import type { Progress } from '../run/options';

const BAR_WIDTH = 24;
const REDRAW_SECONDS = 0.1;
const LOG_SECONDS = 30;
/** A run that ends sooner says the same in its verdict. */
const WARNING_SECONDS = 5;
const CLEAR_LINE = '\r\x1b[K';

interface Screen {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

export class ProgressDisplay {
  readonly #isLive: boolean;
  #due: number;
  #isShown = false;
  readonly #warnedOf = new Set<Progress['cause']>();

  constructor(
    private readonly screen: Screen = process.stderr,
    private readonly logSeconds = LOG_SECONDS,
  ) {
    this.#isLive = screen.isTTY === true && process.env.TERM !== 'dumb';
    this.#due = this.#isLive ? 0 : logSeconds;
  }

  /** Says once of each cause that the run may not converge. It is all that --quiet shows. */
  readonly warn = ({ cause, warning, seconds }: Progress): void => {
    if (warning === undefined || seconds < WARNING_SECONDS || this.#warnedOf.has(cause)) return;
    this.#warnedOf.add(cause);
    this.clear();
    this.screen.write(`Warning: ${printable(warning)}\n`);
  };

  readonly show = (progress: Progress): void => {
    this.warn(progress);
    const { phase, sweeps, totalSweeps, seconds, secondsLeft, rhat, ess } = progress;
    if (seconds < this.#due) return;
    this.#due = seconds + (this.#isLive ? REDRAW_SECONDS : this.logSeconds);
    const details = [
      `${count(sweeps)}/${count(totalSweeps)} sweeps`,
      ...(secondsLeft === undefined ? [] : [`${duration(secondsLeft)} left`]),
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
    this.#isShown = true;
  };

  clear(): void {
    if (this.#isShown) this.screen.write(CLEAR_LINE);
    this.#isShown = false;
  }
}
