// Connects to Redis, with packages that only users of clusters install.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { satisfying, text } from '../options/rules';
import { InputError } from '../support/errors';
import { addressOf } from './address';

const CONNECT_MS = 10_000;
const KEEP_ALIVE_MS = 30_000;
const RETRY_MS = { first: 100, most: 1000 };
const FULL = { tries: 6, meanPauseMs: 1000 };

// A server that is starting, failing over, or unable to save is as good as away.
const PASSING_REFUSAL = /\b(LOADING|BUSY|READONLY|MASTERDOWN|NOREPLICAS|MISCONF)\b/;
const SEND_AGAIN = 2;

export const DEFAULT_QUEUE = 'sympatry';

export const CONNECT_RULES = {
  redis: text('the URL of a Redis server, such as redis://host:6379'),
  queue: satisfying(
    'a name made of letters, digits, dots, dashes and underscores',
    (value): value is string => typeof value === 'string' && /^[\w.-]{1,100}$/.test(value),
  ),
};

export function loadEngines(): { bullmq: typeof import('bullmq'); ioredis: typeof import('ioredis') } {
  try {
    return {
      bullmq: require('bullmq') as typeof import('bullmq'),
      ioredis: require('ioredis') as typeof import('ioredis'),
    };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw error;
    throw new InputError('A cluster needs two more packages. Run: npm install bullmq ioredis', {
      cause: error,
    });
  }
}

/**
 * Fails at once if the server cannot be used. Once connected, it waits out any outage, and then sends again
 * whatever was not answered. So every command must be safe to repeat.
 */
export async function connectToRedis(given: string): Promise<Redis> {
  const { url, host, tls } = addressOf(given);
  let hasConnected = false;
  // The export named Redis came only with ioredis 5.2.5.
  const redis: Redis = new (loadEngines().ioredis.default)(url, {
    tls,
    lazyConnect: true,
    keepAlive: KEEP_ALIVE_MS,
    maxRetriesPerRequest: null,
    retryStrategy: (tries) => (hasConnected ? Math.min(RETRY_MS.first * tries, RETRY_MS.most) : null),
    reconnectOnError: (error) => {
      if (!hasConnected || !PASSING_REFUSAL.test(error.message)) return false;
      redis.emit('error', error);
      return SEND_AGAIN;
    },
  });
  let cause: NodeJS.ErrnoException | undefined;
  redis.on('error', (error: Error) => (cause ??= error));
  try {
    // A write that changes nothing shows a replica, or a user who may only read.
    const writable = redis.connect().then(() => redis.unlink('sympatry:probe'));
    hasConnected = await settlesWithin(CONNECT_MS, writable);
  } catch (error) {
    // An error event tells more than a rejection, which may say only that the connection closed.
    cause ??= error as Error;
  }
  // ioredis goes on in database 0 when the one asked for does not exist.
  if (hasConnected && cause === undefined) return redis;
  redis.disconnect();
  const reason = cause ? cause.message || String(cause.code) : 'it did not answer';
  throw new InputError(
    `Cannot use Redis at ${host}: ${reason.replace(/\.$/, '')}. Check the URL, and that the server is running.`,
  );
}

/** Tries a write a few times while Redis is full, since other jobs may be about to free their room. */
export async function whenThereIsRoom<Result>(
  what: string,
  write: () => Promise<Result>,
  { signal, tries = FULL.tries }: { signal?: AbortSignal; tries?: number },
): Promise<Result> {
  for (let left = tries - 1; ; left--) {
    try {
      return await write();
    } catch (error) {
      if (!/\bOOM command\b/.test(String(error))) throw error;
      if (left === 0) {
        const remedy = 'Raise its maxmemory, send fewer jobs at once, or keep fewer draws.';
        throw new InputError(`Redis has no room for ${what}. ${remedy}`, { cause: error });
      }
    }
    // Chance keeps apart two uploads that each leave the other no room.
    await sleep(2 * FULL.meanPauseMs * Math.random(), undefined, { signal });
  }
}

/** Waits for work that needs Redis, which may be away for ever, and says whether it ended in time. */
export async function settlesWithin(milliseconds: number, work: Promise<unknown>): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<boolean>((resolve) => (timer = setTimeout(resolve, milliseconds, false)));
  try {
    return await Promise.race([work.then(() => true), late]);
  } finally {
    clearTimeout(timer);
  }
}
