import { type Database, listOf, sql } from '../store/database.ts';
import type { Person } from './contacts.ts';

type Identity = Pick<Person, 'id'> & Partial<Person>;

/** The accounts and domains that the owner has blocked. Each entry is a "subject": a domain, a handle or a URL. */
export class Blocks {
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
  async covers(person: Identity): Promise<boolean> {
    const query = sql`SELECT subject FROM blocks WHERE subject IN (${listOf(subjectsCovering(person))}) LIMIT 1`;
    return (await this.#database.query(query)).length > 0;
  }
}

/**
 * Normalizes a domain, a `name@host` handle or an account's URL to the spelling that the blocklist stores. Returns
 * undefined for any other text.
 */
export function blockSubject(written: string): string | undefined {
  const text = written.trim().replace(/^(acct:|@)/, '');
  if (/^https?:\/\//i.test(text)) return URL.parse(text)?.href.replace(/\/$/, '');
  const [, name, domain = ''] = /^(?:([^\s@/]+)@)?([^\s@/]+)$/.exec(text) ?? [];
  const url = URL.parse(`https://${domain}`);
  if (!url) return undefined;
  return name ? `${name.toLowerCase()}@${url.host}` : url.hostname.replace(/\.$/, '');
}

/**
 * Lists every subject that would block this person: their id, URL and handle, and each of their hosts with its parent
 * domains, because blocking a domain also blocks its subdomains.
 */
export function subjectsCovering({ id, url, handle }: Identity): string[] {
  const hosts = [id, url, handle && `https://${handle}`].flatMap((address) => URL.parse(address ?? '')?.hostname ?? []);
  const domains = hosts.flatMap((host) => {
    const labels = host.replace(/\.$/, '').split('.').slice(-20);
    return labels.map((_, first) => labels.slice(first).join('.'));
  });
  return [...new Set([...[id, url, handle].flatMap((name) => (name && blockSubject(name)) || []), ...domains])];
}
