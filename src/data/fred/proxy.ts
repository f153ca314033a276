// Node's own fetch ignores the variables that name a proxy, so a download that has one goes through undici's.
import { InputError } from '../../runtime/errors.js';

export interface Connection {
  /** The variable that names the proxy. Its value is never shown, as it may hold a password. */
  readonly variable?: string;
  get(signal: AbortSignal): Promise<Response>;
  close(): Promise<void>;
}

/** Of the names that are set, the one in lower case wins, as it does for curl. */
const firstSet = (...names: string[]): string | undefined =>
  names.flatMap((name) => [name, name.toUpperCase()]).find((name) => process.env[name]?.trim());

function isExempt({ hostname, host }: URL): boolean {
  const entries = process.env[firstSet('no_proxy') ?? '']?.toLowerCase().split(/[\s,]+/) ?? [];
  return entries
    .map((entry) => entry.replace(/^\*?\./, ''))
    .some((entry) => entry === '*' || [hostname, host].some((own) => `.${own}`.endsWith(`.${entry}`)));
}

/** Opens the way to the address: through the proxy that the environment names for it, or else directly. */
export async function connect(url: URL): Promise<Connection> {
  const variable = firstSet(url.protocol === 'https:' ? 'https_proxy' : 'http_proxy', 'all_proxy');
  if (!variable || isExempt(url)) return { get: (signal) => fetch(url, { signal }), close: async () => {} };

  const given = process.env[variable]!.trim();
  const proxy = URL.parse(given.includes('://') ? given : `http://${given}`);
  if (!proxy || !/^https?:$/.test(proxy.protocol)) {
    throw new InputError(`${variable}: expected the address of an HTTP proxy, such as http://proxy:8080.`);
  }
  const undici = await import('undici');
  const dispatcher = new undici.ProxyAgent(proxy.href);
  return {
    variable,
    get: (signal) => undici.fetch(url, { signal, dispatcher }) as Promise<unknown> as Promise<Response>,
    close: () => dispatcher.destroy(),
  };
}
