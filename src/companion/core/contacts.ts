import { randomBytes } from 'node:crypto';
import { isWebUrl } from '../../config/values.ts';
import { type Database, type Sql, sql } from '../store/database.ts';
import { isShortUrl } from './bounds.ts';
import { hostOf } from './host.ts';
import { Overloaded } from './jobs.ts';

/** A person on another server, whose `id` their protocol has verified. */
export interface Person {
  /** An ActivityPub actor id, a Tent entity URL, or the origin of a page that sent a Webmention. */
  id: string;
  name: string;
  /** The URL of the person's profile page. */
  url: string;
  /** The person's `name@host`, if their protocol has handles. */
  handle?: string;
}

/** A follower of the site, or a person whom the owner follows. */
export interface Contact<Details = unknown> extends Person {
  protocol: string;
  /** A random id that the companion assigns, and keeps for as long as the contact exists. */
  localId: string;
  /** `pending` means that the owner's follow request has not been accepted yet. A follower is always `active`. */
  state: 'active' | 'pending';
  /** When the contact was first saved, in milliseconds. */
  since: number;
  /** Data that only the contact's protocol understands, such as an inbox URL or a key. It is stored as JSON. */
  details: Details;
}

type Row = Omit<Contact, 'localId' | 'details' | 'handle'> & {
  local_id: string;
  details: string;
  handle: string | null;
};

const MOST_CONTACTS = 200_000;

/** Stores either the site's followers or the people whom the owner follows, depending on `role`. */
export class Contacts {
  readonly #database: Database;
  readonly #role: string;

  constructor(database: Database, role: 'follower' | 'following') {
    this.#database = database;
    this.#role = role;
  }

  /**
   * Adds or updates a contact. An update keeps `localId` and `since`. Throws `OverloadedError` if the contact is new
   * and the store is full.
   */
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

  /** Lists contacts, newest first. */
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

  /** Finds the contacts whose `details` contain exactly this string, such as an inbox URL. */
  withDetail<Details>(protocol: string, text: string): Promise<Contact<Details>[]> {
    // REPLACE serves as a substring test. Unlike LIKE, it needs no escaping and is case-sensitive in both databases.
    return this.#where(sql`protocol = ${protocol} AND REPLACE(details, ${JSON.stringify(text)}, '') != details`);
  }

  /**
   * Lists only the `details` of a protocol's contacts, unordered. With many contacts this is much cheaper than `list`.
   */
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

/** Truncates the name and handle that a remote person supplied, and ensures that `url` is safe to use as a link. */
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
