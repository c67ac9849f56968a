export type { Entities, HashtagEntity, LinkEntity, MentionEntity } from '../model/body.ts';
export { rehypeEntities } from './entities/rehype-entities.ts';
export { remarkTfm } from './markdown/remark-tfm.ts';
export type { TfmOptions } from './markup.ts';
export { type RenderedTfm, renderTfm } from './render.ts';
