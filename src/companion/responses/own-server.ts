import { isWebUrl } from '../../config/values.ts';
import type { Core } from '../core/core.ts';

export interface Account {
  /** The user name, which is absent if the reader entered only a server. */
  name?: string;
  server: URL;
}

/**
 * The WebFinger link relation, from OStatus, whose template gives a server's page for interacting with a remote object.
 */
const SUBSCRIBE_REL = 'http://ostatus.org/schema/1.0/subscribe';
/** Anybody can trigger a WebFinger lookup. Beyond this many at once, readers get the default URL without a lookup. */
const MOST_LOOKUPS = 16;

/** Finds the page on a reader's own fediverse server where they can follow the site or reply to a post. */
export class OwnServers {
  readonly #core: Core;
  #lookups = 0;

  constructor(core: Core) {
    this.#core = core;
  }

  /** Parses `@name@host`, `name@host`, a bare host or a profile URL. Returns undefined for anything else. */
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

  /**
   * Returns the URL at which the reader's server opens `uri`. It uses the account's WebFinger template, and falls back
   * to Mastodon's `/authorize_interaction`.
   */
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
      // `%2F` is invalid in a host, so the test passes only if the placeholder comes after the host.
      return template?.includes('{uri}') && isWebUrl(template.replace('{uri}', '%2F')) ? template : undefined;
    } catch {
      // The reader's browser may be able to reach a server that the companion cannot, so the default URL is used.
      return undefined;
    } finally {
      this.#lookups--;
    }
  }
}
