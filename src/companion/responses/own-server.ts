import { isWebUrl } from '../../config/values.ts';
import type { Core } from '../core/core.ts';

export interface Account {
  /** Absent if the reader named only a server. */
  name?: string;
  server: URL;
}

const SUBSCRIBE_REL = 'http://ostatus.org/schema/1.0/subscribe';
/** Anybody can cause a look-up. Beyond this many at once, readers get the usual path without one. */
const MOST_LOOKUPS = 16;

/** Finds the page on a reader's own server where they can follow an account or answer a post. */
export class OwnServers {
  readonly #core: Core;
  #lookups = 0;

  constructor(core: Core) {
    this.#core = core;
  }

  /** From `@name@host`, `name@host`, a host, or a profile's URL. */
  accountOf(written: string): Account | undefined {
    const text = written.trim();
    const parts =
      /^https?:\/\/(?<host>[^\s/@]+)(?:\/(?:@|users\/)(?<name>[^\s/@]+))?(?:\/\S*)?$/i.exec(text) ??
      /^(?:acct:)?@?(?:(?<name>[^\s/@]+)@)?(?<host>[^\s/\\@?#]+)\/?$/.exec(text);
    const { name, host = '' } = parts?.groups ?? {};
    const isLocalTrial = this.#core.allowPrivateNetwork && this.#core.url.startsWith('http:');
    const server = URL.parse(`${isLocalTrial ? 'http' : 'https'}://${host}`);
    return server && /[.:]/.test(server.host) && text.length <= 300 ? { name, server } : undefined;
  }

  async pageFor(account: Account, uri: string): Promise<string> {
    const template = (await this.#templateOf(account)) ?? `${account.server.origin}/authorize_interaction?uri={uri}`;
    return new URL(template.replace('{uri}', encodeURIComponent(uri))).href;
  }

  async #templateOf({ name, server }: Account): Promise<string | undefined> {
    if (!name || this.#lookups >= MOST_LOOKUPS) return undefined;
    this.#lookups++;
    try {
      const query = new URLSearchParams({ resource: `acct:${name}@${server.host}` });
      const headers = { accept: 'application/jrd+json, application/json' };
      const answer = await this.#core.fetch(`${server.origin}/.well-known/webfinger?${query}`, { headers });
      const { links }: { links: { rel: string; template: string }[] } = await answer.json();
      const template = links.find(({ rel }) => rel === SUBSCRIBE_REL)?.template;
      // Text that is still a URL with the placeholder filled in has it after the host.
      return template?.includes('{uri}') && isWebUrl(template.replace('{uri}', '%2F')) ? template : undefined;
    } catch {
      // The reader's browser may well reach a server that the companion cannot.
      return undefined;
    } finally {
      this.#lookups--;
    }
  }
}
