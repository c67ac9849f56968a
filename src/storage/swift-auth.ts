import { z } from 'zod';
import { isWebUrl } from '../config/values.ts';
import { Fault } from '../model/problem.ts';
import { measure, streamOf } from './content.ts';
import type { Environment } from './environment.ts';
import { type Answer, type Patience, send } from './http.ts';
import { baseOf, parseJson, strangeAnswer } from './wire.ts';

// Signs in to OpenStack Swift, with Swift's own TempAuth or with Keystone (Identity API v3). The credentials come from
// the same environment variables that OpenStack's command-line clients read.

export interface Session {
  /** The URL of the Swift account, which holds the containers. */
  url: string;
  token: string;
}

export type SignIn = () => Promise<Session>;

/** The part of Keystone's token response that is used: the catalog of services and their endpoints. */
const tokenSchema = z.object({
  token: z.object({
    catalog: z
      .array(
        z.object({
          type: z.string(),
          endpoints: z.array(
            z.object({
              interface: z.string(),
              region: z.string().nullish(),
              region_id: z.string().nullish(),
              url: z.string(),
            }),
          ),
        }),
      )
      .default([]),
  }),
});

/** Returns a function that signs in. The credentials are read now, so a missing one fails before any request. */
export function signInWith(env: Environment, patience: Patience): SignIn {
  const tempAuthUrl = env.url('ST_AUTH');
  if (tempAuthUrl) return tempAuth(tempAuthUrl, env, patience);
  const keystoneUrl = env.url('OS_AUTH_URL');
  if (keystoneUrl) return keystone(keystoneUrl, env, patience);
  throw new Fault(
    'Swift needs OS_AUTH_URL or ST_AUTH, and neither is set.',
    "For Keystone, load your provider's openrc file. For TempAuth, set ST_AUTH, ST_USER and ST_KEY.",
  );
}

function tempAuth(url: string, env: Environment, patience: Patience): SignIn {
  // Node writes each character of a header as one byte and Swift expects UTF-8, so the bytes are passed as Latin-1.
  const bytesOf = (name: string): string => Buffer.from(env.required(name)).toString('latin1');
  const headers = { 'x-auth-user': bytesOf('ST_USER'), 'x-auth-key': bytesOf('ST_KEY') };
  return async () => {
    const answer = await send('Swift', patience, () => ({ method: 'GET', url, headers }));
    if (!answer.ok) throw refusal('Swift', url, answer, 'Check ST_AUTH, ST_USER and ST_KEY.');
    const account = answer.header('x-storage-url') ?? '';
    const token = answer.header('x-auth-token');
    if (!token || !isWebUrl(account)) throw strangeAnswer('TempAuth', url);
    return { url: baseOf(account), token };
  };
}

function keystone(authUrl: string, env: Environment, patience: Patience): SignIn {
  const url = `${baseOf(authUrl).replace(/\/v3$/, '')}/v3/auth/tokens`;
  const { auth, fix } = env.optional('OS_APPLICATION_CREDENTIAL_SECRET') ? byCredential(env) : byPassword(env);
  const json = Buffer.from(JSON.stringify({ auth }));
  const headers = { 'content-type': 'application/json' };
  return async () => {
    const body = { ...(await measure(json)), open: () => streamOf(json) };
    const answer = await send('Keystone', patience, () => ({ method: 'POST', url, headers, body }));
    if (!answer.ok) throw refusal('Keystone', url, answer, fix);
    const token = answer.header('x-subject-token');
    const issued = parseJson(tokenSchema, answer.text);
    if (!token || !issued) throw strangeAnswer('Keystone v3', url);
    return { url: baseOf(env.url('OS_STORAGE_URL') ?? accountIn(issued, env)), token };
  };
}

/** The `auth` object of a token request, and the advice to give if Keystone refuses it. */
interface Method {
  auth: object;
  fix: string;
}

/** Sends no `scope`, because an application credential is bound to a project and Keystone refuses one with it. */
function byCredential(env: Environment): Method {
  const name = env.optional('OS_APPLICATION_CREDENTIAL_NAME');
  const isNamed = name && !env.optional('OS_APPLICATION_CREDENTIAL_ID');
  const credential = {
    ...(isNamed ? { name, user: userOf(env) } : { id: env.required('OS_APPLICATION_CREDENTIAL_ID') }),
    secret: env.required('OS_APPLICATION_CREDENTIAL_SECRET'),
  };
  return {
    auth: { identity: { methods: ['application_credential'], application_credential: credential } },
    fix: 'Check OS_AUTH_URL and the OS_APPLICATION_CREDENTIAL variables, and that the credential has not expired.',
  };
}

function byPassword(env: Environment): Method {
  const user = { ...userOf(env), password: env.required('OS_PASSWORD') };
  return {
    auth: { identity: { methods: ['password'], password: { user } }, scope: { project: projectOf(env) } },
    fix: 'Check OS_AUTH_URL, OS_USERNAME, OS_PASSWORD, the project and their domains.',
  };
}

function userOf(env: Environment): object {
  const id = env.optional('OS_USER_ID');
  return id ? { id } : { name: env.required('OS_USERNAME'), domain: domainOf('OS_USER', env) };
}

function projectOf(env: Environment): object {
  const id = env.optional('OS_PROJECT_ID') ?? env.optional('OS_TENANT_ID');
  if (id) return { id };
  const name = env.optional('OS_PROJECT_NAME') ?? env.optional('OS_TENANT_NAME') ?? env.required('OS_PROJECT_NAME');
  return { name, domain: domainOf('OS_PROJECT', env) };
}

function domainOf(owner: string, env: Environment): object {
  const id = env.optional(`${owner}_DOMAIN_ID`);
  const name = env.optional(`${owner}_DOMAIN_NAME`);
  return name && !id ? { name } : { id: id ?? 'default' };
}

/** Picks the object store's URL from Keystone's catalog by region and interface. Throws unless the choice is clear. */
function accountIn({ token }: z.output<typeof tokenSchema>, env: Environment): string {
  const region = env.optional('OS_REGION_NAME');
  const face = (env.optional('OS_INTERFACE') ?? env.optional('OS_ENDPOINT_TYPE') ?? 'public').replace(/URL$/, '');
  const offered = token.catalog
    .filter(({ type }) => type === 'object-store')
    .flatMap(({ endpoints }) => endpoints)
    .filter(({ url }) => isWebUrl(url))
    .map((endpoint) => ({ ...endpoint, region: endpoint.region_id ?? endpoint.region }));
  const fitting = offered.filter((endpoint) => endpoint.interface === face && (!region || endpoint.region === region));
  const regions = new Set(fitting.map((endpoint) => endpoint.region));
  if (fitting[0] && regions.size === 1) return fitting[0].url;

  if (offered.length === 0) {
    throw new Fault("Keystone's catalog has no object store.", 'Choose a project that has one, or set OS_STORAGE_URL.');
  }
  const choices = offered.map((endpoint) => `${endpoint.region} (${endpoint.interface})`).join(', ');
  const cause =
    regions.size > 1 ? 'an object store in several regions' : 'no object store for this region and interface';
  throw new Fault(`Keystone's catalog has ${cause}.`, `Set OS_REGION_NAME and OS_INTERFACE to one of: ${choices}.`);
}

function refusal(service: string, url: string, { status }: Answer, fix: string): Fault {
  return new Fault(`${service} at ${new URL(url).origin} refused the sign-in (${status}).`, fix);
}
