export default {
  url: 'https://tentpost.example/',
  id: 'fad804aa-da19-4e7d-b6a9-b618a5218a8f',
  title: 'Tentpost',
  lang: 'en',
  plugins: ['search', 'math', 'toc', 'alerts', 'share-images'],
  people: { example: 'https://example.org/' },
};
