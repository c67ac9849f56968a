import { expect, test } from 'vitest';
import { ALL_POST_TYPES, mayRead, SCOPES } from '../../../src/companion/tent/apps/scopes.ts';
import { tentType } from '../../../src/model/tent.ts';

test.for(['status', 'delete'])(
  'a Tent app that has every post type still needs a scope for posts to read a %s',
  (name) => {
    const reads = (scope) => mayRead({ scopes: [scope], details: { postTypes: ALL_POST_TYPES } }, tentType(name));
    expect(Object.keys(SCOPES).filter(reads)).toEqual(['read_posts', 'write_posts']);
  },
);
