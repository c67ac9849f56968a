export type { Entities, HashtagEntity, LinkEntity, MentionEntity } from '../model/body.ts';
export type { TfmOptions } from './markup.ts';
export { rehypeEntities } from './rehype-entities.ts';
export { remarkTfm } from './remark-tfm.ts';
export { type RenderedTfm, renderTfm } from './render.ts';
