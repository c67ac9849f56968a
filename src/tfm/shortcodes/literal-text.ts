import type { Nodes, Root } from 'hast';
import type { VFile } from 'vfile';

// Keeps the text that a shortcode shows exactly as it is. Typography works on the HTML tree, where character references
// are already decoded. So until it has run, a Unicode noncharacter stands in for each mark that it would replace.

const MARKS = `"'.:-`;
const STAND_INS = '\uFDD0\uFDD1\uFDD2\uFDD3\uFDD4';

/** Escapes every character that could end an attribute's value, with or without quotes, or be read as Markdown. */
export function toCharacterReferences(text: string): string {
  return text.replace(/[\0-/:-@[-`{-~]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Returns HTML that shows `text` unchanged, once `rehypeRestoreMarks` has run. */
export function toLiteralHtml(text: string): string {
  return toCharacterReferences(text.replace(/["'.:-]/g, (mark) => STAND_INS.charAt(MARKS.indexOf(mark))));
}

/** A rehype plugin that puts the marks back. It must run after typography, and before the plain text is taken. */
export function rehypeRestoreMarks(): (tree: Root, file: VFile) => undefined {
  return (tree, file) => {
    if (file.data.fragments) restoreNode(tree);
  };
}

function restoreText(text: string): string {
  return text.replace(/[\uFDD0-\uFDD4]/g, (standIn) => MARKS.charAt(STAND_INS.indexOf(standIn)));
}

function restoreNode(node: Nodes): void {
  if ('value' in node) node.value = restoreText(node.value);
  if ('children' in node) for (const child of node.children) restoreNode(child);
  if (node.type !== 'element') return;
  // A `<template>` keeps its children in `content`.
  if (node.content) restoreNode(node.content);
  // A shortcode may stand in an attribute of the author's own HTML.
  for (const [name, value] of Object.entries(node.properties)) {
    if (typeof value === 'string') node.properties[name] = restoreText(value);
    else if (Array.isArray(value)) node.properties[name] = value.map((item) => restoreText(String(item)));
  }
}
