import { HTTPException } from 'hono/http-exception';
import type { Person } from '../core/contacts.ts';
import type { Core } from '../core/core.ts';
import { applyActivity } from './activities.ts';
import { forgetActor } from './actors.ts';
import type { Federation } from './federation.ts';
import { hasType, idOf, parseObject } from './json.ts';
import { ActorGone, authenticate, SIGNATURE_LIFE_MS } from './signature.ts';

/**
 * Authenticates a POST to the inbox and applies its activity. When this resolves, the effect is on disk. When it
 * throws, the activity has had no effect.
 */
export async function receive(federation: Federation, request: Request): Promise<void> {
  const { core } = federation;
  const body = Buffer.from(await request.arrayBuffer());
  const activity = parseObject(body.toString());
  const actorId = idOf(activity?.actor);
  if (!activity?.type || !actorId) {
    throw new HTTPException(400, { message: 'The body is not a JSON activity with a type and an actor.' });
  }
  // The actor's id is checked before the signature, so that a blocked server is never asked for a key.
  await refuseBlocked(core, { id: actorId });

  const proof = await authenticate(federation, request, body, actorId).catch((error) => {
    // A deleted account no longer has a key, so a 410 from its server is accepted as proof of the deletion.
    const isOwnDeletion = hasType(activity, 'Delete') && idOf(activity.object) === actorId;
    if (!(error instanceof ActorGone && isOwnDeletion)) throw error;
  });
  if (!proof) return forgetActor(core, actorId);
  await refuseBlocked(core, proof.actor.person);

  await core.database.transaction(async () => {
    if (!(await core.nonces.spend(proof.nonce, SIGNATURE_LIFE_MS))) {
      throw new HTTPException(401, { message: 'This signature has been used before.' });
    }
    await applyActivity(federation, proof.actor, activity);
  });
}

async function refuseBlocked(core: Core, person: Pick<Person, 'id'>): Promise<void> {
  if (await core.blocks.covers(person)) throw new HTTPException(403, { message: 'This actor is blocked.' });
}
