import { isDeepStrictEqual } from 'node:util';
import { type PostInput, Refusal } from '../../authoring/input.ts';
import { urlOf } from '../../model/paths.ts';
import type { Post } from '../../model/post.ts';
import { TARGET_FIELDS } from '../../model/targets.ts';
import type { Apps } from '../apps/apps.ts';
import { requireScope } from '../apps/bearer.ts';
import type { Grant } from '../apps/grants.ts';
import { fileInputOf, withUploadsFromText } from './files.ts';
import type { Command, Properties, Update } from './request.ts';
import { postAt, sourceOf } from './source.ts';
import { plainInputOf } from './values.ts';

/** Checks the grant's scope and carries out a Micropub create, update or delete. Undelete is not supported. */
export async function perform(apps: Apps, grant: Grant, command: Command): Promise<Response> {
  if (command.action === 'create') return create(apps, grant, command.properties);
  if (command.action === 'update') return update(apps, grant, command);
  requireScope(grant, 'delete');
  if (command.action === 'undelete') {
    throw new Refusal(400, 'An app cannot bring a post back.', 'Revert the commit that deleted it.');
  }
  await apps.author.remove((await postAt(apps, command.url)).id, grant.app.name);
  return new Response(null, { status: 204 });
}

async function create(apps: Apps, grant: Grant, sent: Properties): Promise<Response> {
  requireScope(grant, ['create', 'draft']);
  const properties = await withUploadsFromText(apps, sent);
  const input = {
    ...plainInputOf(properties, apps.core.config.timezone),
    ...(await fileInputOf(apps, grant.app.id, properties)),
  };
  if (!saysAnything(input)) throw new Refusal(400, 'The post is empty.', 'Give it content, a file or a target.');
  if (!grant.scopes.includes('create')) input.draft = true;
  const post = await apps.author.create(input, grant.app.name);
  await apps.origins.note(post.id, grant.app.id);
  // The status is 202 because the post is committed but may not be published yet
  // (https://www.w3.org/TR/micropub/#create).
  return answerWith(apps, post, 202);
}

async function update(apps: Apps, grant: Grant, command: Update): Promise<Response> {
  requireScope(grant, 'update');
  const { id } = await postAt(apps, command.url);
  // An update reads the post and then writes it. Without the lock, two additions to one list could lose a value.
  return apps.inTurn(async () => {
    const source = await sourceOf(apps, await postAt(apps, command.url));
    const wanted = await withUploadsFromText(apps, updated(source.properties, command));
    // Only changed properties are written, so the others stay exactly as the owner wrote them.
    const changed = Object.fromEntries(
      Object.entries(wanted).filter(([name, values]) => !isDeepStrictEqual(values, source.properties[name] ?? [])),
    );
    const input = {
      ...plainInputOf(changed, apps.core.config.timezone),
      ...(await fileInputOf(apps, grant.app.id, changed, source)),
    };
    const post = await apps.author.update(id, input, grant.app.name);
    // An update that changes the post's URL must respond 201 with the new one (https://www.w3.org/TR/micropub/#update).
    return post.path === source.post.path ? new Response(null, { status: 204 }) : answerWith(apps, post, 201);
  });
}

/** Applies an update's `replace`, `add` and `delete`, in that order. A deleted property becomes an empty list. */
function updated(current: Properties, { replace, add, delete: unwanted }: Update): Properties {
  const properties = new Map(Object.entries({ ...current, ...replace }));
  for (const [name, values] of Object.entries(add)) properties.set(name, [...(properties.get(name) ?? []), ...values]);
  if (Array.isArray(unwanted)) {
    for (const name of unwanted) properties.set(name, []);
  } else {
    for (const [name, values] of Object.entries(unwanted)) {
      const stays = (value: unknown): boolean => !values.some((one) => isDeepStrictEqual(bare(one), bare(value)));
      properties.set(name, properties.get(name)?.filter(stays) ?? []);
    }
  }
  return Object.fromEntries(properties);
}

/** Unwraps `{ value, alt }` to its value, so that a photo compares equal with or without its alt text. */
function bare(value: unknown): unknown {
  return value instanceof Object && 'value' in value ? value.value : value;
}

function saysAnything(input: PostInput): boolean {
  const { text, title, summary, photos, attachments } = input;
  // A like or a repost is a post by itself, but a reply needs something to say.
  const targets = TARGET_FIELDS.flatMap(({ name, relation }) => (relation === 'reply' ? [] : [input[name]]));
  const words = text && ('html' in text ? text.html : text.plain).trim();
  return [words, title, summary, photos?.length, attachments?.length, ...targets].some(Boolean);
}

function answerWith({ core }: Apps, post: Post, status: number): Response {
  return new Response(null, { status, headers: { location: urlOf(core.liveSite, post.path) } });
}
