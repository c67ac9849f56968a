import type { Construct } from 'micromark-util-types';
import type { Processor } from 'unified';
import { endUrlAtTerminator, splitTextAfterUrls } from './bare-links.ts';
import { excludeRanges } from './tildes.ts';

/**
 * Narrows one construct (a rule of the micromark tokenizer). A bare URL then ends before full-width punctuation such as
 * `。`, and a single tilde inside a word, as in the range `3~5`, no longer strikes text out.
 */
function amendConstruct(construct: Construct): Construct {
  if (construct.name === 'protocolAutolink') return endUrlAtTerminator(construct, 'literalAutolinkHttp');
  if (construct.name === 'wwwAutolink') return endUrlAtTerminator(construct, 'literalAutolinkWww');
  return construct.name === 'strikethrough' ? excludeRanges(construct) : construct;
}

/** A remark plugin that narrows the inline syntax of GitHub Flavored Markdown. It must follow the plugins that add it. */
export function remarkGfmAmendments(this: Processor): undefined {
  const data = this.data();
  data.micromarkExtensions = data.micromarkExtensions?.map((extension) => {
    // `text` holds the inline syntax, by the code of its first character.
    const text = Object.entries(extension.text ?? {}).map(([code, constructs]) => [
      code,
      [constructs ?? []].flat().map(amendConstruct),
    ]);
    return { ...extension, text: Object.fromEntries(text) };
  });
  data.fromMarkdownExtensions = [{ transforms: [splitTextAfterUrls] }, ...(data.fromMarkdownExtensions ?? [])];
}
