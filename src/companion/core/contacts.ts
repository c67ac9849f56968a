import { randomBytes } from 'node:crypto';
import { isWebUrl } from '../../config/values.ts';
import { type Database, type Sql, sql } from '../store/database.ts';
import { getHost } from './host.ts';
import { OverloadedError } from './job-queue.ts';
import { isUrlWithinLimit } from './storage-limits.ts';

/** A person on another server, whose `id` their protocol has verified. */
export interface RemotePerson {
  /** An ActivityPub actor id, a Tent entity URL, or the origin of a page that sent a Webmention. */
  id: string;
  name: string;
  /** The URL of the person's profile page. */
  url: string;
  /** The person's `name@host`, if their protocol has handles. */
  handle?: string;
}

/** A follower of the site, or a person whom the owner follows. */
export interface Contact<Details = unknown> extends RemotePerson {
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

type ContactRow = Omit<Contact, 'localId' | 'details' | 'handle'> & {
  local_id: string;
  details: string;
  handle: string | null;
};

const MAX_CONTACTS = 200_000;
const MAX_NAME_LENGTH = 200;
const MAX_HANDLE_LENGTH = 300;
const LOCAL_ID_BYTES = 12;

/** Stores either the site's followers or the people whom the owner follows, depending on `role`. */
export class ContactStore {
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
    person: RemotePerson,
    details: Details,
    state: Contact['state'] = 'active',
  ): Promise<Contact<Details>> {
    if ((await this.count()) >= MAX_CONTACTS && !(await this.get(protocol, person.id))) throw new OverloadedError();
    const { id, name, url, handle } = normalizePerson(person);
    const localId = randomBytes(LOCAL_ID_BYTES).toString('hex');
    const rows = await this.#database.query<ContactRow>(sql`
      INSERT INTO contacts (role, protocol, id, local_id, name, handle, url, state, since, details)
      VALUES (${this.#role}, ${protocol}, ${id}, ${localId}, ${name}, ${handle}, ${url}, ${state},
        ${Date.now()}, ${JSON.stringify(details)})
      ON CONFLICT (role, protocol, id) DO UPDATE SET name = excluded.name, handle = excluded.handle, url = excluded.url,
        state = excluded.state, details = excluded.details
      RETURNING *`);
    return toContact(rows[0] as ContactRow);
  }

  async get<Details>(protocol: string, id: string): Promise<Contact<Details> | undefined> {
    return (await this.#select<Details>(sql`protocol = ${protocol} AND id = ${id}`))[0];
  }

  async findByLocalId<Details>(localId: string): Promise<Contact<Details> | undefined> {
    return (await this.#select<Details>(sql`local_id = ${localId}`))[0];
  }

  /** Lists contacts, newest first. */
  list<Details>({
    protocol,
    limit = MAX_CONTACTS,
    offset = 0,
  }: {
    protocol?: string;
    limit?: number;
    offset?: number;
  } = {}): Promise<Contact<Details>[]> {
    return this.#select(
      sql`${buildProtocolCondition(protocol)} ORDER BY since DESC, id LIMIT ${limit} OFFSET ${offset}`,
    );
  }

  /** Finds the contacts whose `details` contain exactly this string, such as an inbox URL. */
  findByDetail<Details>(protocol: string, text: string): Promise<Contact<Details>[]> {
    // REPLACE serves as a substring test. Unlike LIKE, it needs no escaping and is case-sensitive in both databases.
    return this.#select(sql`protocol = ${protocol} AND REPLACE(details, ${JSON.stringify(text)}, '') != details`);
  }

  /**
   * Lists only the `details` of a protocol's contacts, unordered. With many contacts this is much cheaper than `list`.
   */
  async listDetails<Details>(protocol: string): Promise<Details[]> {
    const query = sql`SELECT details FROM contacts WHERE role = ${this.#role} AND protocol = ${protocol}`;
    return (await this.#database.query<Pick<ContactRow, 'details'>>(query)).map(({ details }) => JSON.parse(details));
  }

  async count(protocol?: string): Promise<number> {
    const query = sql`SELECT COUNT(*) AS count FROM contacts WHERE role = ${this.#role} AND ${buildProtocolCondition(protocol)}`;
    return (await this.#database.query<{ count: number }>(query))[0]?.count ?? 0;
  }

  async remove(protocol: string, id: string): Promise<void> {
    await this.#database.query(
      sql`DELETE FROM contacts WHERE role = ${this.#role} AND protocol = ${protocol} AND id = ${id}`,
    );
  }

  async #select<Details>(condition: Sql): Promise<Contact<Details>[]> {
    const rows = await this.#database.query<ContactRow>(
      sql`SELECT * FROM contacts WHERE role = ${this.#role} AND ${condition}`,
    );
    return rows.map((row) => toContact(row));
  }
}

/** Truncates the name and handle that a remote person supplied, and ensures that `url` is safe to use as a link. */
export function normalizePerson({ id, name, url, handle }: RemotePerson): RemotePerson {
  const pageUrl = [url, id].find((candidate) => isWebUrl(candidate) && isUrlWithinLimit(candidate)) ?? '';
  const displayName = name.trim() || handle || getHost(id);
  return { id, url: pageUrl, name: displayName.slice(0, MAX_NAME_LENGTH), handle: handle?.slice(0, MAX_HANDLE_LENGTH) };
}

function buildProtocolCondition(protocol: string | undefined): Sql {
  return protocol ? sql`protocol = ${protocol}` : sql`1 = 1`;
}

function toContact<Details>({
  protocol,
  id,
  local_id,
  name,
  handle,
  url,
  state,
  since,
  details,
}: ContactRow): Contact<Details> {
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
