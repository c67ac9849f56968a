import type { EachField } from '../model/fields.ts';
import type { Json, Mention } from '../model/post.ts';
import { Fault } from '../model/problem.ts';

/** What an app wrote. Neither kind is ever read as Markdown. */
export type Text = { plain: string } | { html: string };

/** A file that has been checked and has no location in it. */
export interface IncomingFile {
  /** With the ending that its bytes call for. */
  name: string;
  writeTo(destination: string): Promise<void>;
}

/** A new file; one that the post has already, by the name in its front matter; or the picture of a photo post. */
export type FileSource = { file: IncomingFile } | { kept: string } | { photoOf: string };

export type TargetInput = string | { entity: string; post: string };

/** What an app gives for each kind of field in the table of src/model/fields.ts: the form that front matter has. */
interface FieldInputByKind {
  text: string;
  credit: string;
  target: TargetInput;
  license: string;
  location: { lat: number; lon: number };
}

interface PostValues extends EachField<FieldInputByKind> {
  /** A custom Tent type's URI, or `album` for one that may hold a single photo. The rest follows from the keys. */
  type: string;
  content: Record<string, Json>;
  text: Text;
  /** The uploads behind pictures in `text.html`, by their `src`. Any other picture must have a full URL. */
  inline: Map<string, IncomingFile>;
  tags: string[];
  date: Date;
  slug: string;
  lang: string;
  draft: boolean;
  unlisted: boolean;
  mentions: Mention[];
  /** One makes a photo post, and more an album. */
  photos: (FileSource & { alt?: string; caption?: string })[];
  /** An index into `photos`. If absent, the cover stays unless its photo goes. */
  cover: number;
  attachments: ((FileSource | { url: string }) & { title?: string })[];
  annotations: Record<string, Json>;
}

/** In an edit, what is absent stays as it is, and what is null goes. */
export type PostInput = { [Key in keyof PostValues]?: PostValues[Key] | null };

export interface ProfileInput {
  name?: string | null;
  bio?: Text | null;
  avatar?: IncomingFile | null;
  links?: (string | { name?: string; url: string })[] | null;
}

/** A write that did not happen, with the HTTP status that fits the reason. */
export class Refusal extends Fault {
  readonly status: 400 | 404 | 409 | 413 | 415 | 503;

  constructor(status: Refusal['status'], cause: string, fix: string) {
    super(cause, fix);
    this.status = status;
  }
}
