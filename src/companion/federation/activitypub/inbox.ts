import { HTTPException } from 'hono/http-exception';
import type { RemotePerson } from '../../core/contacts.ts';
import type { Core } from '../../core/core.ts';
import { applyActivity } from './activities.ts';
import { deleteActorData } from './actors.ts';
import type { ActivityPubContext } from './context.ts';
import { extractId, hasType, parseJsonObject } from './json.ts';
import { ActorGone, authenticate, SIGNATURE_LIFE_MS } from './signature.ts';

/**
 * Authenticates a POST to the inbox and applies its activity. When this resolves, the effect is on disk. When it
 * throws, the activity has had no effect.
 */
export async function handleInboxRequest(federation: ActivityPubContext, request: Request): Promise<void> {
  const { core } = federation;
  const body = Buffer.from(await request.arrayBuffer());
  const activity = parseJsonObject(body.toString());
  const actorId = extractId(activity?.actor);
  if (!activity?.type || !actorId) {
    throw new HTTPException(400, { message: 'The body is not a JSON activity with a type and an actor.' });
  }
  // The actor's id is checked before the signature, so that a blocked server is never asked for a key.
  await requireNotBlocked(core, { id: actorId });

  const proof = await authenticate(federation, request, body, actorId).catch((error) => {
    // A deleted account no longer has a key, so a 410 from its server is accepted as proof of the deletion.
    const isAccountDeletion = hasType(activity, 'Delete') && extractId(activity.object) === actorId;
    if (!(error instanceof ActorGone && isAccountDeletion)) throw error;
  });
  // There is no proof only in the case that was caught above: the account has been deleted.
  if (!proof) return deleteActorData(core, actorId);
  // The check is repeated because a block may name the handle or the profile URL, which are known only now.
  await requireNotBlocked(core, proof.actor.person);

  await core.database.transaction(async () => {
    if (!(await core.nonces.consume(proof.nonce, SIGNATURE_LIFE_MS))) {
      throw new HTTPException(401, { message: 'This signature has been used before.' });
    }
    await applyActivity(federation, proof.actor, activity);
  });
}

async function requireNotBlocked(core: Core, person: Pick<RemotePerson, 'id'>): Promise<void> {
  if (await core.blocks.isBlocked(person)) throw new HTTPException(403, { message: 'This actor is blocked.' });
}
