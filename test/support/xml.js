import { SaxesParser } from 'saxes';

/** A parsed element. `all`, `one` and `textOf` look up its direct children by their qualified name. */
class XmlElement {
  children = [];
  text = '';

  constructor({ name, uri, attributes }) {
    this.name = name;
    this.namespace = uri;
    this.attributes = Object.fromEntries(Object.values(attributes).map(({ name, value }) => [name, value]));
  }

  all(name) {
    return this.children.filter((child) => child.name === name);
  }

  one(name) {
    return this.all(name)[0];
  }

  textOf(name) {
    return this.one(name)?.text;
  }

  /** Returns the attributes of each Atom link with this relation. */
  links(rel) {
    const links = [...this.all('link'), ...this.all('atom:link')];
    return links.map((link) => link.attributes).filter((link) => link.rel === rel);
  }
}

/**
 * Parses XML with a strict parser that shares no code with Tentpost's writers, and returns the root element. Throws if
 * the XML is not well-formed.
 */
export function parseXml(xml) {
  const parser = new SaxesParser({ xmlns: true });
  const openElements = [{ children: [], text: '' }];
  const addText = (text) => {
    openElements.at(-1).text += text;
  };
  parser.on('opentag', (tag) => {
    const element = new XmlElement(tag);
    openElements.at(-1).children.push(element);
    openElements.push(element);
  });
  parser.on('closetag', () => openElements.pop());
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.write(xml).close();
  return openElements[0].children[0];
}
