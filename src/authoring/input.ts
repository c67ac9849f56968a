import type { EachField } from '../model/fields.ts';
import type { Json, PostMention } from '../model/post.ts';
import { UserError } from '../model/problem.ts';

// The protocol-neutral input that every app API translates its requests into for the `AuthoringService`.

/** Text that an app sent, as plain text or as HTML. Neither kind is ever interpreted as Markdown. */
export type TextInput = { plain: string } | { html: string };

/** An uploaded file that has been validated and holds no location metadata. */
export interface IncomingFile {
  /** The file's name, with the extension that matches its content. */
  name: string;
  writeTo(destination: string): Promise<void>;
}

/**
 * Where a post's photo or attachment comes from. `file` is a new upload, `existingFile` is a file that the post already has, by
 * its name in the front matter, and `photoOf` is the id of a photo post whose image is reused.
 */
export type FileSource = { file: IncomingFile } | { existingFile: string } | { photoOf: string };

/** The post that a reply, repost, like or bookmark refers to: a URL, or a Tent entity and post id. */
export type TargetInput = string | { entity: string; post: string };

/** The type of value that an app gives for each kind of post field, in the form that is written to front matter. */
interface FieldInputByKind {
  text: string;
  credit: string;
  target: TargetInput;
  license: string;
  location: { lat: number; lon: number };
}

/** Every value that an app can set on a post. `EachField` adds the simple fields, such as `title`, by their kinds. */
interface PostValues extends EachField<FieldInputByKind> {
  /**
   * The URI of a custom Tent type, or `album` to make an album even of a single photo. All other types are inferred
   * from the other keys.
   */
  type: string;
  /** The content of a post of a custom Tent type. */
  content: Record<string, Json>;
  text: TextInput;
  /** The uploads for the images in `text.html`, by their `src`. Any other image must have a full URL. */
  inline: Map<string, IncomingFile>;
  tags: string[];
  date: Date;
  slug: string;
  lang: string;
  draft: boolean;
  unlisted: boolean;
  mentions: PostMention[];
  /** One photo makes a photo post, and several make an album. */
  photos: (FileSource & { alt?: string; caption?: string })[];
  /** The album's cover, as an index into `photos`. If absent, the cover stays unless its photo is removed. */
  cover: number;
  attachments: ((FileSource | { url: string }) & { title?: string })[];
  annotations: Record<string, Json>;
}

/** The fields of a new or edited post. In an edit, an absent field stays as it is and a null field is removed. */
export type PostInput = { [Key in keyof PostValues]?: PostValues[Key] | null };

/** An edit of the profile. An absent field stays as it is, and a null field is removed. */
export interface ProfileInput {
  name?: string | null;
  bio?: TextInput | null;
  avatar?: IncomingFile | null;
  links?: (string | { name?: string; url: string })[] | null;
}

/** The error for a write or upload that was refused and changed nothing. `status` is the HTTP status to answer with. */
export class AuthoringError extends UserError {
  readonly status: 400 | 404 | 409 | 413 | 415 | 503;

  constructor(status: AuthoringError['status'], cause: string, fix: string) {
    super(cause, fix);
    this.status = status;
  }
}
