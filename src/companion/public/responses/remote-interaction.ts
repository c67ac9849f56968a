import { isWebUrl } from '../../../config/values.ts';
import type { Core } from '../../core/core.ts';

export interface FediverseAccount {
  /** The user name, which is absent if the reader entered only a server. */
  name?: string;
  server: URL;
}

/**
 * The WebFinger link relation, from OStatus, whose template gives a server's page for interacting with a remote object.
 */
const SUBSCRIBE_REL = 'http://ostatus.org/schema/1.0/subscribe';
/** Anybody can trigger a WebFinger lookup. Beyond this many at once, readers get the default URL without a lookup. */
const MAX_CONCURRENT_LOOKUPS = 16;
const MAX_ACCOUNT_LENGTH = 300;
/** Matches a server's URL, or a profile's such as `https://host/@name` or `https://host/users/name`. */
const PROFILE_URL = /^https?:\/\/(?<host>[^\s/@]+)(?:\/(?:@|users\/)(?<name>[^\s/@]+))?(?:\/\S*)?$/i;
/** Matches `@name@host`, `name@host`, `acct:name@host` or a bare host. */
const HANDLE_OR_HOST = /^(?:acct:)?@?(?:(?<name>[^\s/@]+)@)?(?<host>[^\s/\\@?#]+)\/?$/;

/** Finds the page on a reader's own fediverse server where they can follow the site or reply to a post. */
export class RemoteInteraction {
  readonly #core: Core;
  #activeLookups = 0;

  constructor(core: Core) {
    this.#core = core;
  }

  /** Parses `@name@host`, `name@host`, a bare host or a profile URL. Returns undefined for anything else. */
  parseAccount(input: string): FediverseAccount | undefined {
    const text = input.trim();
    const parts = PROFILE_URL.exec(text) ?? HANDLE_OR_HOST.exec(text);
    const { name, host = '' } = parts?.groups ?? {};
    // A companion that is being tried out over plain http on a private network assumes http of other servers too.
    const isLocalTrial = this.#core.allowPrivateNetwork && this.#core.url.startsWith('http:');
    const server = URL.parse(`${isLocalTrial ? 'http' : 'https'}://${host}`);
    // A host needs a dot or a port, so that a lone user name is not taken for one.
    return server && /[.:]/.test(server.host) && text.length <= MAX_ACCOUNT_LENGTH ? { name, server } : undefined;
  }

  /**
   * Returns the URL at which the reader's server opens `uri`. It uses the account's WebFinger template, and falls back
   * to Mastodon's `/authorize_interaction`.
   */
  async resolveInteractionUrl(account: FediverseAccount, uri: string): Promise<string> {
    const template = (await this.#fetchTemplate(account)) ?? `${account.server.origin}/authorize_interaction?uri={uri}`;
    return new URL(template.replace('{uri}', encodeURIComponent(uri))).href;
  }

  async #fetchTemplate({ name, server }: FediverseAccount): Promise<string | undefined> {
    if (!name || this.#activeLookups >= MAX_CONCURRENT_LOOKUPS) return undefined;
    this.#activeLookups++;
    try {
      const query = new URLSearchParams({ resource: `acct:${name}@${server.host}` });
      const headers = { accept: 'application/jrd+json, application/json' };
      const response = await this.#core.fetch(`${server.origin}/.well-known/webfinger?${query}`, { headers });
      const { links }: { links: { rel: string; template: string }[] } = await response.json();
      const template = links.find(({ rel }) => rel === SUBSCRIBE_REL)?.template;
      // `%2F` is invalid in a host, so the test passes only if the placeholder comes after the host.
      return template?.includes('{uri}') && isWebUrl(template.replace('{uri}', '%2F')) ? template : undefined;
    } catch {
      // The reader's browser may be able to reach a server that the companion cannot, so the default URL is used.
      return undefined;
    } finally {
      this.#activeLookups--;
    }
  }
}
