// Reads the URL of a Redis server. Messages give only its host, since it may also hold a password.
import { isIP } from 'node:net';
import { InputError } from '../support/errors';

export interface Address {
  /** With its scheme in lower case, the only spelling in which ioredis takes rediss:// for TLS. */
  readonly url: string;
  readonly host: string;
  /** ioredis sends no server name by itself, and a proxy in front of Redis may need one. */
  readonly tls?: { readonly servername?: string };
}

function isDecodable(text: string): boolean {
  try {
    decodeURIComponent(text);
    return true;
  } catch {
    return false;
  }
}

export function addressOf(text: string): Address {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const escaping = 'In a password, write % as %25, / as %2F, ? as %3F and # as %23.';
  if (!url?.hostname || !['redis:', 'rediss:'].includes(url.protocol)) {
    throw new InputError(
      'redis must be a URL such as redis://host:6379, or rediss://host:6379 for TLS.' +
        (text.includes('@') ? ` ${escaping}` : ''),
    );
  }
  if (url.hash || !isDecodable(`${url.username}:${url.password}`)) {
    throw new InputError(`The URL of Redis holds a stray % or #. ${escaping}`);
  }
  if (!/^\/?\d*$/.test(url.pathname)) {
    throw new InputError(`The URL of Redis may end only in a database's number, as in redis://host:6379/2.`);
  }
  if ([...url.searchParams.keys()].some((name) => /^(tls|ssl)$/i.test(name))) {
    throw new InputError(
      'The URL of Redis cannot set tls or ssl after a "?". For TLS, start it with rediss://.',
    );
  }
  const address = { url: url.href, host: url.host };
  if (url.protocol === 'redis:') return address;
  // TLS forbids an IP address as a server name.
  return { ...address, tls: isIP(url.hostname.replace(/^\[|\]$/g, '')) ? {} : { servername: url.hostname } };
}
