const english = {
  title: 'Search',
  results: 'Results: {count}',
  nothing: 'Nothing was found.',
  more: 'Show more',
  failed: 'The search could not be loaded.',
  noScript: 'Search needs JavaScript.',
};

export const WORD_NAMES = Object.keys(english) as (keyof typeof english)[];

export const WORDS = {
  en: english,
  ar: {
    title: 'بحث',
    results: 'النتائج: {count}',
    nothing: 'لا توجد نتائج.',
    more: 'عرض المزيد',
    failed: 'تعذّر تحميل البحث.',
    noScript: 'يتطلب البحث JavaScript.',
  },
  de: {
    title: 'Suche',
    results: 'Treffer: {count}',
    nothing: 'Nichts gefunden.',
    more: 'Mehr anzeigen',
    failed: 'Die Suche konnte nicht geladen werden.',
    noScript: 'Die Suche braucht JavaScript.',
  },
  es: {
    title: 'Buscar',
    results: 'Resultados: {count}',
    nothing: 'No se encontró nada.',
    more: 'Mostrar más',
    failed: 'No se pudo cargar la búsqueda.',
    noScript: 'La búsqueda necesita JavaScript.',
  },
  fr: {
    title: 'Recherche',
    results: 'Résultats : {count}',
    nothing: 'Aucun résultat.',
    more: 'Afficher plus',
    failed: 'La recherche n’a pas pu être chargée.',
    noScript: 'La recherche nécessite JavaScript.',
  },
  ja: {
    title: '検索',
    results: '{count} 件',
    nothing: '見つかりませんでした。',
    more: 'さらに表示',
    failed: '検索を読み込めませんでした。',
    noScript: '検索には JavaScript が必要です。',
  },
  zh: {
    title: '搜索',
    results: '{count} 条结果',
    nothing: '没有找到结果。',
    more: '显示更多',
    failed: '无法加载搜索。',
    noScript: '搜索需要 JavaScript。',
  },
  'zh-Hant': {
    title: '搜尋',
    results: '{count} 筆結果',
    nothing: '找不到結果。',
    more: '顯示更多',
    failed: '無法載入搜尋。',
    noScript: '搜尋需要 JavaScript。',
  },
};
