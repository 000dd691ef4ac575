// Connects to Redis, with packages that only users of clusters install.
import type { Redis } from 'ioredis';
import { InputError } from '../errors';
import { satisfying } from '../fit/request-rules';
import { text } from '../model/rules';

const CONNECT_MS = 10_000;
const RETRY_MS = 1000;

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

/** Messages give only this part of the URL, which may also hold a password. */
function hostOf(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (parsed?.hostname && ['redis:', 'rediss:'].includes(parsed.protocol)) return parsed.host;
  throw new InputError('redis must be a URL such as redis://host:6379, or rediss://host:6379 for TLS.');
}

/** Fails at once if the server cannot be reached. Once connected, it waits out any outage. */
export async function connectToRedis(url: string): Promise<Redis> {
  const host = hostOf(url);
  let hasConnected = false;
  const redis = new (loadEngines().ioredis.Redis)(url, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    retryStrategy: () => (hasConnected ? RETRY_MS : null),
  });
  let reason = 'it did not answer';
  redis.on(
    'error',
    (error: Error) => (reason = error.message || String((error as NodeJS.ErrnoException).code)),
  );
  try {
    hasConnected = await settlesWithin(CONNECT_MS, redis.connect());
  } catch {
    // The error event has given the cause; the rejection says only that the connection closed.
  }
  if (hasConnected) return redis;
  redis.disconnect();
  throw new InputError(
    `Cannot use Redis at ${host}: ${reason.replace(/\.$/, '')}. Check the URL, and that the server is running.`,
  );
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
