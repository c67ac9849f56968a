// The bot is written for version 4 of activitystrea.ms, which not every registry has. This file adds to version 3 the
// features that the bot uses, and keeps it from downloading JSON-LD contexts.
const streams = require('activitystrea.ms');
const ContextLoader = require('activitystrea.ms/src/contextloader');

const contexts = ContextLoader.defaultInstance;

streams.registerContext = (url, context) => contexts.register(url, context);

ContextLoader.prototype.makeDocLoader = () => async (documentUrl) => {
  const document = contexts.get(documentUrl);
  if (document) return { documentUrl, document, contextUrl: null };
  throw new Error(`The peer does not have the context ${documentUrl}.`);
};

Object.defineProperty(streams.models.Base.prototype, 'isActivity', {
  value() {
    return 'actor' in this;
  },
});
