import { type Database, listOf, sql } from '../store/database.ts';
import type { Person } from './contacts.ts';

type Identity = Pick<Person, 'id'> & Partial<Person>;

/** Accounts and domains that the owner wants nothing from. */
export class Blocks {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  /** `subject` is what `blockSubject` gave. */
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

  async covers(person: Identity): Promise<boolean> {
    const query = sql`SELECT subject FROM blocks WHERE subject IN (${listOf(subjectsCovering(person))}) LIMIT 1`;
    return (await this.#database.query(query)).length > 0;
  }
}

/** The one spelling of a domain, a `name@host` or an account's URL. Undefined for anything else. */
export function blockSubject(written: string): string | undefined {
  const text = written.trim().replace(/^(acct:|@)/, '');
  if (/^https?:\/\//i.test(text)) return URL.parse(text)?.href.replace(/\/$/, '');
  const [, name, domain = ''] = /^(?:([^\s@/]+)@)?([^\s@/]+)$/.exec(text) ?? [];
  const url = URL.parse(`https://${domain}`);
  if (!url) return undefined;
  return name ? `${name.toLowerCase()}@${url.host}` : url.hostname.replace(/\.$/, '');
}

/** A domain covers its subdomains. */
export function subjectsCovering({ id, url, handle }: Identity): string[] {
  const hosts = [id, url, handle && `https://${handle}`].flatMap((address) => URL.parse(address ?? '')?.hostname ?? []);
  const domains = hosts.flatMap((host) => {
    const labels = host.replace(/\.$/, '').split('.').slice(-20);
    return labels.map((_, first) => labels.slice(first).join('.'));
  });
  return [...new Set([...[id, url, handle].flatMap((name) => (name && blockSubject(name)) || []), ...domains])];
}
