import { z } from 'zod';
import { isWebUrl } from '../config/values.ts';
import { UserError } from '../model/problem.ts';
import type { ServiceEnvironment } from './environment.ts';
import { type StorageResponse, type StorageRetryPolicy, sendWithRetries } from './http.ts';
import { measureContent, toReadable } from './payload.ts';
import { createUnexpectedResponseError, parseJson, toBaseUrl } from './wire-format.ts';

// Signs in to OpenStack Swift, with Swift's own TempAuth or with Keystone (Identity API v3). The credentials come from
// the same environment variables that OpenStack's command-line clients read.

export interface SwiftSession {
  /** The URL of the Swift account, which holds the containers. */
  url: string;
  token: string;
}

export type SwiftSignIn = () => Promise<SwiftSession>;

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
export function createSwiftSignIn(env: ServiceEnvironment, retryPolicy: StorageRetryPolicy): SwiftSignIn {
  const tempAuthUrl = env.url('ST_AUTH');
  if (tempAuthUrl) return createTempAuthSignIn(tempAuthUrl, env, retryPolicy);
  const keystoneUrl = env.url('OS_AUTH_URL');
  if (keystoneUrl) return createKeystoneSignIn(keystoneUrl, env, retryPolicy);
  throw new UserError(
    'Swift needs OS_AUTH_URL or ST_AUTH, and neither is set.',
    "For Keystone, load your provider's openrc file. For TempAuth, set ST_AUTH, ST_USER and ST_KEY.",
  );
}

function createTempAuthSignIn(url: string, env: ServiceEnvironment, retryPolicy: StorageRetryPolicy): SwiftSignIn {
  // Node writes each character of a header as one byte and Swift expects UTF-8, so the bytes are passed as Latin-1.
  const readAsHeaderValue = (name: string): string => Buffer.from(env.required(name)).toString('latin1');
  const headers = { 'x-auth-user': readAsHeaderValue('ST_USER'), 'x-auth-key': readAsHeaderValue('ST_KEY') };
  return async () => {
    const response = await sendWithRetries('Swift', retryPolicy, () => ({ method: 'GET', url, headers }));
    if (!response.ok) throw createSignInError('Swift', url, response, 'Check ST_AUTH, ST_USER and ST_KEY.');
    const accountUrl = response.header('x-storage-url') ?? '';
    const token = response.header('x-auth-token');
    if (!token || !isWebUrl(accountUrl)) throw createUnexpectedResponseError('TempAuth', url);
    return { url: toBaseUrl(accountUrl), token };
  };
}

function createKeystoneSignIn(authUrl: string, env: ServiceEnvironment, retryPolicy: StorageRetryPolicy): SwiftSignIn {
  const url = `${toBaseUrl(authUrl).replace(/\/v3$/, '')}/v3/auth/tokens`;
  const { auth, fix } = env.optional('OS_APPLICATION_CREDENTIAL_SECRET')
    ? buildCredentialAuth(env)
    : buildPasswordAuth(env);
  const json = Buffer.from(JSON.stringify({ auth }));
  const headers = { 'content-type': 'application/json' };
  return async () => {
    const body = { ...(await measureContent(json)), open: () => toReadable(json) };
    const response = await sendWithRetries('Keystone', retryPolicy, () => ({ method: 'POST', url, headers, body }));
    if (!response.ok) throw createSignInError('Keystone', url, response, fix);
    const token = response.header('x-subject-token');
    const tokenDocument = parseJson(tokenSchema, response.text);
    if (!token || !tokenDocument) throw createUnexpectedResponseError('Keystone v3', url);
    return { url: toBaseUrl(env.url('OS_STORAGE_URL') ?? findAccountUrl(tokenDocument, env)), token };
  };
}

/** The `auth` object of a token request, and the advice to give if Keystone refuses it. */
interface KeystoneAuthMethod {
  auth: object;
  fix: string;
}

/** Sends no `scope`, because an application credential is bound to a project and Keystone refuses one with it. */
function buildCredentialAuth(env: ServiceEnvironment): KeystoneAuthMethod {
  const name = env.optional('OS_APPLICATION_CREDENTIAL_NAME');
  const isNamed = name && !env.optional('OS_APPLICATION_CREDENTIAL_ID');
  const credential = {
    ...(isNamed ? { name, user: readUser(env) } : { id: env.required('OS_APPLICATION_CREDENTIAL_ID') }),
    secret: env.required('OS_APPLICATION_CREDENTIAL_SECRET'),
  };
  return {
    auth: { identity: { methods: ['application_credential'], application_credential: credential } },
    fix: 'Check OS_AUTH_URL and the OS_APPLICATION_CREDENTIAL variables, and that the credential has not expired.',
  };
}

function buildPasswordAuth(env: ServiceEnvironment): KeystoneAuthMethod {
  const user = { ...readUser(env), password: env.required('OS_PASSWORD') };
  return {
    auth: { identity: { methods: ['password'], password: { user } }, scope: { project: readProject(env) } },
    fix: 'Check OS_AUTH_URL, OS_USERNAME, OS_PASSWORD, the project and their domains.',
  };
}

function readUser(env: ServiceEnvironment): object {
  const id = env.optional('OS_USER_ID');
  return id ? { id } : { name: env.required('OS_USERNAME'), domain: readDomain('OS_USER', env) };
}

function readProject(env: ServiceEnvironment): object {
  const id = env.optional('OS_PROJECT_ID') ?? env.optional('OS_TENANT_ID');
  if (id) return { id };
  // "Tenant" is the older word for a project. If neither name is set, `required` throws an error for the current one.
  const name = env.optional('OS_PROJECT_NAME') ?? env.optional('OS_TENANT_NAME') ?? env.required('OS_PROJECT_NAME');
  return { name, domain: readDomain('OS_PROJECT', env) };
}

function readDomain(variablePrefix: string, env: ServiceEnvironment): object {
  const id = env.optional(`${variablePrefix}_DOMAIN_ID`);
  const name = env.optional(`${variablePrefix}_DOMAIN_NAME`);
  return name && !id ? { name } : { id: id ?? 'default' };
}

/** Picks the object store's URL from Keystone's catalog by region and interface. Throws unless the choice is clear. */
function findAccountUrl({ token }: z.output<typeof tokenSchema>, env: ServiceEnvironment): string {
  const region = env.optional('OS_REGION_NAME');
  const endpointType = env.optional('OS_INTERFACE') ?? env.optional('OS_ENDPOINT_TYPE') ?? 'public';
  // Older settings spell the interfaces as `publicURL`, `internalURL` and `adminURL`.
  const interfaceName = endpointType.replace(/URL$/, '');
  const objectStores = token.catalog
    .filter(({ type }) => type === 'object-store')
    .flatMap(({ endpoints }) => endpoints)
    .filter(({ url }) => isWebUrl(url))
    .map((endpoint) => ({ ...endpoint, region: endpoint.region_id ?? endpoint.region }));
  const matching = objectStores.filter(
    (endpoint) => endpoint.interface === interfaceName && (!region || endpoint.region === region),
  );
  const regions = new Set(matching.map((endpoint) => endpoint.region));
  if (matching[0] && regions.size === 1) return matching[0].url;

  if (objectStores.length === 0) {
    throw new UserError(
      "Keystone's catalog has no object store.",
      'Choose a project that has one, or set OS_STORAGE_URL.',
    );
  }
  const choices = objectStores.map((endpoint) => `${endpoint.region} (${endpoint.interface})`).join(', ');
  const cause =
    regions.size > 1 ? 'an object store in several regions' : 'no object store for this region and interface';
  throw new UserError(`Keystone's catalog has ${cause}.`, `Set OS_REGION_NAME and OS_INTERFACE to one of: ${choices}.`);
}

function createSignInError(service: string, url: string, { status }: StorageResponse, fix: string): UserError {
  return new UserError(`${service} at ${new URL(url).origin} refused the sign-in (${status}).`, fix);
}
