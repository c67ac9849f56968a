import { hash, randomBytes } from 'node:crypto';
import { HTTPException } from 'hono/http-exception';
import { OverloadedError } from '../../core/job-queue.ts';
import { type Database, type Sql, sql } from '../../store/database.ts';

/** A client of one of the app APIs. It is stored as JSON, so its keys must not be renamed. */
export interface RegisteredApp<Details = unknown> {
  id: string;
  /** The name of the API that the app registered with. */
  protocol: string;
  name: string;
  url?: string;
  description?: string;
  redirectUris: string[];
  /** Data that only the app's protocol understands, such as a signing secret. */
  details: Details;
  created: number;
}

/** The access that the owner has given to an app. */
export interface Grant<Details = unknown> {
  id: string;
  app: RegisteredApp;
  /** The granted scopes, under the names that the app's protocol uses. */
  scopes: string[];
  details: Details;
  created: number;
  lastUsed?: number;
}

/** What is known about an authorization code, token or key id. Only the SHA-256 digest of its value is stored. */
export interface AppCredential<Details = unknown> {
  app: RegisteredApp;
  /** Absent if the credential was issued before a grant exists, as an OAuth request token is. */
  grant?: Grant;
  expires?: number;
  details: Details;
}

interface NewCredential {
  /** The kind of credential, such as `oauth2.access`. A value is found only under the kind that it was issued as. */
  kind: string;
  appId: string;
  grantId?: string;
  /** If absent, the credential never expires. */
  lifetimeMs?: number;
  details?: unknown;
  /** Text to put before the random value, such as the `u:` of a Tent key id. */
  prefix?: string;
}

/**
 * The limit on apps, and on credentials, that have no grant. Anybody can register an app or start an authorization, so
 * these rows are capped and expire. Each API and credential kind is counted apart, so a flood of one blocks no other.
 */
const MAX_UNGRANTED = 5000;
const DAY_MS = 86_400_000;
const UNGRANTED_APP_LIFETIME_MS = 7 * DAY_MS;
const MAX_APP_JSON_LENGTH = 20_000;
const MAX_APP_NAME_LENGTH = 100;
const LAST_USED_PRECISION_MS = 60_000;
const TOKEN_BYTES = 24;

/** Returns 48 random hex digits, for use as an id or a secret. */
export function randomToken(): string {
  return randomBytes(TOKEN_BYTES).toString('hex');
}

/** Stores the apps, grants and credentials of all app APIs. */
export class Grants {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  /** Registers an app, or replaces the registration that has the same `id`. */
  async saveApp<Details>(
    fields: Omit<RegisteredApp<Details>, 'id' | 'created'> & { id?: string },
  ): Promise<RegisteredApp<Details>> {
    const id = fields.id ?? randomToken();
    const existing = await this.findApp(fields.protocol, id);
    if (!existing)
      await this.#requireCapacity(
        sql`apps WHERE protocol = ${fields.protocol} AND id NOT IN (SELECT app_id FROM grants)`,
      );
    const app = {
      ...fields,
      id,
      name: fields.name.slice(0, MAX_APP_NAME_LENGTH),
      created: existing?.created ?? Date.now(),
    };
    const content = JSON.stringify(app);
    if (content.length > MAX_APP_JSON_LENGTH)
      throw new HTTPException(413, { message: 'The app says too much of itself.' });
    await this.#database.query(sql`
      INSERT INTO apps (id, protocol, created, content) VALUES (${id}, ${app.protocol}, ${app.created}, ${content})
      ON CONFLICT (id) DO UPDATE SET content = excluded.content WHERE apps.protocol = excluded.protocol`);
    return app;
  }

  async findApp<Details>(protocol: string, id: string): Promise<RegisteredApp<Details> | undefined> {
    const app = await this.#findAppById<Details>(id);
    return app?.protocol === protocol ? app : undefined;
  }

  /** Deletes an app with all its grants and credentials. */
  removeApp(id: string): Promise<void> {
    return this.#database.transaction(async () => {
      for (const table of [sql`credentials`, sql`grants`])
        await this.#database.query(sql`DELETE FROM ${table} WHERE app_id = ${id}`);
      await this.#database.query(sql`DELETE FROM apps WHERE id = ${id}`);
    });
  }

  async createGrant<Details>(app: RegisteredApp, scopes: string[], details: Details): Promise<Grant<Details>> {
    const [id, created] = [randomToken(), Date.now()];
    await this.#database.query(sql`
      INSERT INTO grants (id, app_id, created, content) VALUES (${id}, ${app.id}, ${created}, ${JSON.stringify({ scopes, details })})`);
    return { id, app, scopes, details, created };
  }

  async updateDetails<Details>({ id, scopes }: Grant<Details>, details: Details): Promise<void> {
    await this.#database.query(
      sql`UPDATE grants SET content = ${JSON.stringify({ scopes, details })} WHERE id = ${id}`,
    );
  }

  /** Lists the grants of one app, or of all apps, newest first. */
  list<Details>(appId?: string): Promise<Grant<Details>[]> {
    return this.#queryGrants(appId ? sql`app_id = ${appId}` : sql`1 = 1`);
  }

  async findById<Details>(id: string): Promise<Grant<Details> | undefined> {
    return (await this.#queryGrants<Details>(sql`grants.id = ${id}`))[0];
  }

  /** Deletes a grant and its credentials, so that all its codes and tokens stop working. */
  revoke(id: string): Promise<void> {
    return this.#database.transaction(async () => {
      await this.#database.query(sql`DELETE FROM credentials WHERE grant_id = ${id}`);
      await this.#database.query(sql`DELETE FROM grants WHERE id = ${id}`);
    });
  }

  /** Creates a random credential and returns its value. Only a digest is stored, so the value cannot be read again. */
  async issueCredential({
    kind,
    appId,
    grantId,
    lifetimeMs,
    details = null,
    prefix = '',
  }: NewCredential): Promise<string> {
    if (!grantId) await this.#requireCapacity(sql`credentials WHERE kind = ${kind} AND grant_id IS NULL`);
    const value = prefix + randomToken();
    await this.#database.query(sql`
      INSERT INTO credentials (digest, kind, app_id, grant_id, expires, details)
      VALUES (${hash('sha256', value)}, ${kind}, ${appId}, ${grantId}, ${lifetimeMs && Date.now() + lifetimeMs}, ${JSON.stringify(details)})`);
    return value;
  }

  /** Looks up a credential by its value. Returns undefined if it is unknown, expired or revoked. */
  findCredential<Details>(kind: string, value: string): Promise<AppCredential<Details> | undefined> {
    return this.#queryCredential(sql`SELECT * FROM credentials WHERE ${credentialCondition(kind, value)}`);
  }

  /** Looks up and deletes a credential in one statement, so only one of two concurrent callers gets it. */
  redeemCredential<Details>(kind: string, value: string): Promise<AppCredential<Details> | undefined> {
    return this.#queryCredential(sql`DELETE FROM credentials WHERE ${credentialCondition(kind, value)} RETURNING *`);
  }

  /** Deletes expired credentials, week-old apps that have no grant, and the credentials of deleted apps. */
  async prune(): Promise<void> {
    await this.#database.query(sql`DELETE FROM credentials WHERE expires < ${Date.now()}`);
    await this.#database.query(
      sql`DELETE FROM apps WHERE created < ${Date.now() - UNGRANTED_APP_LIFETIME_MS} AND id NOT IN (SELECT app_id FROM grants)`,
    );
    await this.#database.query(sql`DELETE FROM credentials WHERE app_id NOT IN (SELECT id FROM apps)`);
  }

  /** Runs a statement that returns a credential's row, loads its app and grant, and records the grant as used. */
  async #queryCredential<Details>(statement: Sql): Promise<AppCredential<Details> | undefined> {
    type Row = { app_id: string; grant_id: string | null; expires: number | null; details: string };
    const [row] = await this.#database.query<Row>(statement);
    const app = row && (await this.#findAppById(row.app_id));
    const grant = row?.grant_id ? await this.findById(row.grant_id) : undefined;
    if (!row || !app || (row.grant_id && !grant)) return undefined;
    // The time of last use is updated at most once a minute, so a busy app does not cause a write on every read.
    if (grant && (grant.lastUsed ?? 0) < Date.now() - LAST_USED_PRECISION_MS) {
      await this.#database.query(sql`UPDATE grants SET last_used = ${Date.now()} WHERE id = ${grant.id}`);
    }
    return { app, grant, expires: row.expires ?? undefined, details: JSON.parse(row.details) };
  }

  async #findAppById<Details>(id: string): Promise<RegisteredApp<Details> | undefined> {
    const [row] = await this.#database.query<{ content: string }>(sql`SELECT content FROM apps WHERE id = ${id}`);
    return row && JSON.parse(row.content);
  }

  async #queryGrants<Details>(condition: Sql): Promise<Grant<Details>[]> {
    type Row = { id: string; created: number; last_used: number | null; content: string; app: string };
    const rows = await this.#database.query<Row>(sql`
      SELECT grants.id, grants.created, last_used, grants.content, apps.content AS app
      FROM grants JOIN apps ON apps.id = app_id WHERE ${condition} ORDER BY grants.created DESC`);
    return rows.map(({ id, created, last_used, content, app }) => ({
      ...JSON.parse(content),
      id,
      created,
      lastUsed: last_used ?? undefined,
      app: JSON.parse(app),
    }));
  }

  /** Throws an `OverloadedError` if the table and condition in `fromClause` already select too many rows. */
  async #requireCapacity(fromClause: Sql): Promise<void> {
    const [row] = await this.#database.query<{ count: number }>(sql`SELECT COUNT(*) AS count FROM ${fromClause}`);
    if ((row?.count ?? 0) >= MAX_UNGRANTED) throw new OverloadedError();
  }
}

function credentialCondition(kind: string, value: string): Sql {
  return sql`digest = ${hash('sha256', value)} AND kind = ${kind} AND (expires IS NULL OR expires > ${Date.now()})`;
}
