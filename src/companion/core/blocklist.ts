import { type Database, sql, sqlList } from '../store/database.ts';
import type { RemotePerson } from './contacts.ts';

type BlockableIdentity = Pick<RemotePerson, 'id'> & Partial<RemotePerson>;

/** Only this many of a host name's last labels are considered, so that a very long name cannot make a huge query. */
const MAX_DOMAIN_LABELS = 20;

/** The accounts and domains that the owner has blocked. Each entry is a "subject": a domain, a handle or a URL. */
export class Blocklist {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  /** Blocks a subject, which must have been normalized by `parseBlockSubject`. */
  async add(subject: string): Promise<void> {
    await this.#database.query(
      sql`INSERT INTO blocks (subject, since) VALUES (${subject}, ${Date.now()}) ON CONFLICT (subject) DO NOTHING`,
    );
  }

  async remove(subject: string): Promise<void> {
    await this.#database.query(sql`DELETE FROM blocks WHERE subject = ${subject}`);
  }

  list(): Promise<{ subject: string; since: number }[]> {
    return this.#database.query(sql`SELECT subject, since FROM blocks ORDER BY subject`);
  }

  /** Returns whether the person's id, profile URL, handle or domain is blocked. */
  async isBlocked(person: BlockableIdentity): Promise<boolean> {
    const query = sql`SELECT subject FROM blocks WHERE subject IN (${sqlList(listBlockSubjects(person))}) LIMIT 1`;
    return (await this.#database.query(query)).length > 0;
  }
}

/**
 * Normalizes a domain, a `name@host` handle or an account's URL to the spelling that the blocklist stores. Returns
 * undefined for any other text.
 */
export function parseBlockSubject(input: string): string | undefined {
  const text = input.trim().replace(/^(acct:|@)/, '');
  if (/^https?:\/\//i.test(text)) return URL.parse(text)?.href.replace(/\/$/, '');
  // The pattern matches `domain` or `name@domain`, where neither part has a space, an `@` or a slash.
  const [, name, domain = ''] = /^(?:([^\s@/]+)@)?([^\s@/]+)$/.exec(text) ?? [];
  const url = URL.parse(`https://${domain}`);
  if (!url) return undefined;
  return name ? `${name.toLowerCase()}@${url.host}` : url.hostname.replace(/\.$/, '');
}

/**
 * Lists every subject that would block this person: their id, URL and handle, and each of their hosts with its parent
 * domains, because blocking a domain also blocks its subdomains.
 */
export function listBlockSubjects({ id, url, handle }: BlockableIdentity): string[] {
  const accounts = [id, url, handle].flatMap((name) => (name && parseBlockSubject(name)) || []);
  // A handle is parsed as the URL `https://name@host`, which yields its host.
  const addresses = [id, url, handle && `https://${handle}`];
  const hosts = addresses.flatMap((address) => URL.parse(address ?? '')?.hostname ?? []);
  return [...new Set([...accounts, ...hosts.flatMap(listDomainSuffixes)])];
}

/** Lists a host and its parent domains: `a.example.org`, `example.org` and `org`. */
function listDomainSuffixes(host: string): string[] {
  const labels = host.replace(/\.$/, '').split('.').slice(-MAX_DOMAIN_LABELS);
  return labels.map((_, start) => labels.slice(start).join('.'));
}
