import { randomBytes } from 'node:crypto';
import { isWebUrl } from '../../config/values.ts';
import { type Database, type Sql, sql } from '../store/database.ts';
import { isShortUrl } from './bounds.ts';
import { hostOf } from './host.ts';
import { Overloaded } from './jobs.ts';

/** Somebody on another server, as their protocol has proved them to be. */
export interface Person {
  /** An actor id, a Tent entity, or the origin of a page that sent a Webmention. */
  id: string;
  name: string;
  /** Their page. */
  url: string;
  /** `name@host`, where they have one. */
  handle?: string;
}

export interface Contact<Details = unknown> extends Person {
  protocol: string;
  /** Ours for them: random, and kept for as long as the contact lasts. */
  localId: string;
  /** Only somebody we asked to follow can be `pending`. */
  state: 'active' | 'pending';
  since: number;
  /** Their protocol's own, such as an inbox or a key. */
  details: Details;
}

type Row = Omit<Contact, 'localId' | 'details' | 'handle'> & {
  local_id: string;
  details: string;
  handle: string | null;
};

const MOST_CONTACTS = 200_000;

/** The site's followers, or those whom its owner follows. */
export class Contacts {
  readonly #database: Database;
  readonly #role: string;

  constructor(database: Database, role: 'follower' | 'following') {
    this.#database = database;
    this.#role = role;
  }

  /** Adds or replaces. `localId` and `since` stay as they were. */
  async save<Details>(
    protocol: string,
    person: Person,
    details: Details,
    state: Contact['state'] = 'active',
  ): Promise<Contact<Details>> {
    if ((await this.count()) >= MOST_CONTACTS && !(await this.get(protocol, person.id))) throw new Overloaded();
    const { id, name, url, handle } = tidyPerson(person);
    const rows = await this.#database.query<Row>(sql`
      INSERT INTO contacts (role, protocol, id, local_id, name, handle, url, state, since, details)
      VALUES (${this.#role}, ${protocol}, ${id}, ${randomBytes(12).toString('hex')}, ${name}, ${handle}, ${url}, ${state},
        ${Date.now()}, ${JSON.stringify(details)})
      ON CONFLICT (role, protocol, id) DO UPDATE SET name = excluded.name, handle = excluded.handle, url = excluded.url,
        state = excluded.state, details = excluded.details
      RETURNING *`);
    return contactOf(rows[0] as Row);
  }

  async get<Details>(protocol: string, id: string): Promise<Contact<Details> | undefined> {
    return (await this.#where<Details>(sql`protocol = ${protocol} AND id = ${id}`))[0];
  }

  async byLocalId<Details>(localId: string): Promise<Contact<Details> | undefined> {
    return (await this.#where<Details>(sql`local_id = ${localId}`))[0];
  }

  /** Newest first. */
  list<Details>({
    protocol,
    limit = MOST_CONTACTS,
    offset = 0,
  }: {
    protocol?: string;
    limit?: number;
    offset?: number;
  } = {}): Promise<Contact<Details>[]> {
    return this.#where(sql`${ofProtocol(protocol)} ORDER BY since DESC, id LIMIT ${limit} OFFSET ${offset}`);
  }

  /** Those with this very text as one of their details. */
  withDetail<Details>(protocol: string, text: string): Promise<Contact<Details>[]> {
    // Unlike LIKE, this needs no escaping and minds case in both databases.
    return this.#where(sql`protocol = ${protocol} AND REPLACE(details, ${JSON.stringify(text)}, '') != details`);
  }

  /** In no order. For many contacts it is much cheaper than `list`. */
  async details<Details>(protocol: string): Promise<Details[]> {
    const query = sql`SELECT details FROM contacts WHERE role = ${this.#role} AND protocol = ${protocol}`;
    return (await this.#database.query<Pick<Row, 'details'>>(query)).map(({ details }) => JSON.parse(details));
  }

  async count(protocol?: string): Promise<number> {
    const query = sql`SELECT COUNT(*) AS count FROM contacts WHERE role = ${this.#role} AND ${ofProtocol(protocol)}`;
    return (await this.#database.query<{ count: number }>(query))[0]?.count ?? 0;
  }

  async remove(protocol: string, id: string): Promise<void> {
    await this.#database.query(
      sql`DELETE FROM contacts WHERE role = ${this.#role} AND protocol = ${protocol} AND id = ${id}`,
    );
  }

  async #where<Details>(condition: Sql): Promise<Contact<Details>[]> {
    const rows = await this.#database.query<Row>(
      sql`SELECT * FROM contacts WHERE role = ${this.#role} AND ${condition}`,
    );
    return rows.map((row) => contactOf(row));
  }
}

/** Bounds what a stranger says of themselves, and makes sure that `url` is safe as a link. */
export function tidyPerson({ id, name, url, handle }: Person): Person {
  const page = [url, id].find((candidate) => isWebUrl(candidate) && isShortUrl(candidate)) ?? '';
  const shown = name.trim() || handle || hostOf(id);
  return { id, url: page, name: shown.slice(0, 200), handle: handle?.slice(0, 300) };
}

function ofProtocol(protocol: string | undefined): Sql {
  return protocol ? sql`protocol = ${protocol}` : sql`1 = 1`;
}

function contactOf<Details>({
  protocol,
  id,
  local_id,
  name,
  handle,
  url,
  state,
  since,
  details,
}: Row): Contact<Details> {
  return {
    protocol,
    id,
    localId: local_id,
    name,
    handle: handle ?? undefined,
    url,
    state,
    since,
    details: JSON.parse(details),
  };
}
