import { FIELD_LIST, type FieldDeclaration, type FieldKind } from '../model/fields.ts';
import type { FieldValueByKind, Post } from '../model/post.ts';
import type { UiStrings } from './strings.ts';

/**
 * The value of a post's front-matter field, such as its licence, with the label that readers see before it. This is a
 * union with one member for each `kind`, so checking `kind` narrows the type of `value`. `micropub` is the name that
 * the field has in the Micropub posting API, if any. Pages use the same name for its microformats2 class.
 */
export type LabelledField = {
  [Kind in FieldKind]: Pick<FieldDeclaration, 'micropub'> & {
    kind: Kind;
    label: string;
    value: FieldValueByKind[Kind];
  };
}[FieldKind];

/** Lists a post's values for the fields that declare a label, with each label translated if `strings` has it. */
export function listLabelledFields(strings: UiStrings, post: Post): LabelledField[] {
  return FIELD_LIST.flatMap(({ name, kind, label, micropub }) => {
    const value = post[name];
    if (!label || !value) return [];
    const translation = (strings as Record<string, unknown>)[name];
    return { kind, micropub, label: typeof translation === 'string' ? translation : label, value } as LabelledField;
  });
}
