/**
 * The English strings that readers see. They define the keys and placeholders of every other language and of the
 * config's `theme.strings`, where an editor shows each key's comment as its help.
 */
export const en = {
  /** The link that lets keyboard users skip the header. Default in English: `'Skip to content'`. */
  skipToContent: 'Skip to content',
  /** The name of the navigation, for screen readers. Default in English: `'Site'`. */
  siteNavigation: 'Site',
  /** The title of the archive, and its link. Default in English: `'Archive'`. */
  archive: 'Archive',
  /** The title of the page of photos, and its link. Default in English: `'Photos'`. */
  photos: 'Photos',
  /** The title of the list of tags, and its link. Default in English: `'Tags'`. */
  tags: 'Tags',
  /** The label of the links to the feeds. Default in English: `'Follow in a feed reader'`. */
  follow: 'Follow in a feed reader',

  /** The name of a status post. Default in English: `'Status'`. */
  status: 'Status',
  /** The name of an essay. Default in English: `'Essay'`. */
  essay: 'Essay',
  /** The name of a photo post. Default in English: `'Photo'`. */
  photo: 'Photo',
  /** The name of an album. Default in English: `'Album'`. */
  album: 'Album',
  /** The name of a repost. Default in English: `'Repost'`. */
  repost: 'Repost',
  /** The name of a post of a custom type. Default in English: `'Post'`. */
  custom: 'Post',
  /** The name of a post that is a reply. Default in English: `'Reply'`. */
  reply: 'Reply',
  /** The name of a post that is a like. Default in English: `'Like'`. */
  like: 'Like',
  /** The name of a post that is a bookmark. Default in English: `'Bookmark'`. */
  bookmark: 'Bookmark',
  /** The title of the list of statuses. Default in English: `'Statuses'`. */
  statusList: 'Statuses',
  /** The title of the list of essays. Default in English: `'Essays'`. */
  essayList: 'Essays',
  /** The title of the list of photo posts. Default in English: `'Photo posts'`. */
  photoList: 'Photo posts',
  /** The title of the list of albums. Default in English: `'Albums'`. */
  albumList: 'Albums',
  /** The title of the list of reposts. Default in English: `'Reposts'`. */
  repostList: 'Reposts',
  /** The label before the link to the post that is replied to. Default in English: `'In reply to'`. */
  replyTarget: 'In reply to',
  /** The label before the link to the post that is reposted. Default in English: `'Reposted'`. */
  repostTarget: 'Reposted',
  /** The label before the link to the post that is liked. Default in English: `'Liked'`. */
  likeTarget: 'Liked',
  /** The label before the link to the page that is bookmarked. Default in English: `'Bookmarked'`. */
  bookmarkTarget: 'Bookmarked',

  /** How a label is joined to its text. Default in English: `'{label}: {text}'`. */
  labelled: '{label}: {text}',
  /** The mark on a draft in a preview. Default in English: `'Draft'`. */
  draft: 'Draft',
  /** The label of a content warning. Default in English: `'Content warning'`. */
  contentWarning: 'Content warning',
  /** The control that opens a post with a content warning. Default in English: `'Show'`. */
  show: 'Show',
  /** The control that closes a post with a content warning. Default in English: `'Hide'`. */
  hide: 'Hide',
  /** The link from an excerpt to the whole post. Default in English: `'Read on'`. */
  readOn: 'Read on',
  /** How long an essay takes to read. Default in English: `'{minutes} min read'`. */
  readingTime: '{minutes} min read',
  /** The word before the name of a post's author. Default in English: `'By'`. */
  by: 'By',
  /** The label of the date of a post's last edit. Default in English: `'Updated'`. */
  updated: 'Updated',
  /** The label of a post's licence. Default in English: `'Licence'`. */
  license: 'Licence',
  /** The label of a post's location. Default in English: `'Location'`. */
  location: 'Location',
  /** A latitude north of the equator. Default in English: `'{degrees} N'`. */
  north: '{degrees} N',
  /** A latitude south of the equator. Default in English: `'{degrees} S'`. */
  south: '{degrees} S',
  /** A longitude east of Greenwich. Default in English: `'{degrees} E'`. */
  east: '{degrees} E',
  /** A longitude west of Greenwich. Default in English: `'{degrees} W'`. */
  west: '{degrees} W',
  /** The label of a photo's camera. Default in English: `'Camera'`. */
  camera: 'Camera',
  /** The label of a photo's lens. Default in English: `'Lens'`. */
  lens: 'Lens',
  /** The label of a photo's exposure settings. Default in English: `'Exposure'`. */
  exposure: 'Exposure',
  /** The label of the link that downloads an attachment. Default in English: `'Download'`. */
  download: 'Download',
  /** The heading of a text's footnotes. Default in English: `'Footnotes'`. */
  footnotes: 'Footnotes',
  /** The name of the link from a footnote back to the text. Default in English: `'Back to reference {number}'`. */
  backToReference: 'Back to reference {number}',
  /** The button that copies a code block. Default in English: `'Copy'`. */
  copyCode: 'Copy',
  /** What that button says once it has copied the code. Default in English: `'Copied'`. */
  codeCopied: 'Copied',

  /** The tooltip of the link to a photo at its largest size. Default in English: `'Open at full size'`. */
  fullSize: 'Open at full size',
  /** A number of photos. Default in English: `{ one: '{count} photo', other: '{count} photos' }`. */
  photoCount: { one: '{count} photo', other: '{count} photos' },
  /** A photo's position in its album. Default in English: `'{number} of {count}'`. */
  placeInAlbum: '{number} of {count}',
  /** The link from the album viewer to a photo's page. Default in English: `'This photo’s page'`. */
  photoPage: 'This photo’s page',
  /** The button that closes the album viewer. Default in English: `'Close'`. */
  close: 'Close',

  /** A number of posts. Default in English: `{ one: '{count} post', other: '{count} posts' }`. */
  postCount: { one: '{count} post', other: '{count} posts' },
  /**
   * The name of the links to other posts or pages of a list, for screen readers. Default in English: `'More posts'`.
   */
  morePosts: 'More posts',
  /** The link to the previous post or photo. Default in English: `'Previous'`. */
  previous: 'Previous',
  /** The link to the next post or photo. Default in English: `'Next'`. */
  next: 'Next',
  /** The link to a list's page of newer posts. Default in English: `'Newer'`. */
  newer: 'Newer',
  /** The link to a list's page of older posts. Default in English: `'Older'`. */
  older: 'Older',
  /** The number of a page of a list. Default in English: `'Page {number}'`. */
  pageNumber: 'Page {number}',
  /** The label of a custom post's type. Default in English: `'Type'`. */
  postType: 'Type',
  /**
   * The name of the archive's links to each type of post, for screen readers. Default in English: `'Types of post'`.
   */
  postTypes: 'Types of post',
  /** The title of a tag's page. Default in English: `'Tagged “{name}”'`. */
  tagged: 'Tagged “{name}”',
  /** The text of an empty list. Default in English: `'Nothing here yet.'`. */
  nothingYet: 'Nothing here yet.',
  /** The link to the front page in a `menu`. Default in English: `'Home'`. */
  home: 'Home',
  /** The title of the list of pages, and its link. Default in English: `'All pages'`. */
  allPages: 'All pages',
  /** The mark on a pinned post. Default in English: `'Pinned'`. */
  pinned: 'Pinned',
  /** The label of one series. Default in English: `'Series'`. */
  series: 'Series',
  /** The title of the list of all series. Default in English: `'Series'`. */
  seriesList: 'Series',
  /** A post's position in its series. Default in English: `'Part {number} of {count}'`. */
  placeInSeries: 'Part {number} of {count}',
  /** The link to the previous part of a series. Default in English: `'Previous part'`. */
  previousPart: 'Previous part',
  /** The link to the next part of a series. Default in English: `'Next part'`. */
  nextPart: 'Next part',
  /** The name of the links to translations, for screen readers. Default in English: `'Languages'`. */
  languages: 'Languages',

  /** The title of the instructions for following the site. Default in English: `'Follow from the fediverse'`. */
  followInFediverse: 'Follow from the fediverse',
  /**
   * The text before the site's fediverse handle. Default in English: `'Search for this handle on Mastodon, or wherever
   * your account is:'`.
   */
  searchForHandle: 'Search for this handle on Mastodon, or wherever your account is:',
  /** The button that takes a reader to their own server to follow. Default in English: `'Go and follow'`. */
  followButton: 'Go and follow',
  /** The title of the instructions for replying to a post. Default in English: `'Reply from your own server'`. */
  replyFromOwnServer: 'Reply from your own server',
  /**
   * The text before a post's address in the instructions for replying. Default in English: `'To reply, like or repost,
   * search for this address on Mastodon, or wherever your account is:'`.
   */
  searchForPost: 'To reply, like or repost, search for this address on Mastodon, or wherever your account is:',
  /** The button that takes a reader to their own server to reply. Default in English: `'Go and reply'`. */
  replyButton: 'Go and reply',
  /**
   * The label of the field for a reader's fediverse account. Default in English: `'Or give your account, and be taken
   * there'`.
   */
  yourAccount: 'Or give your account, and be taken there',
  /** The example of a fediverse account. Default in English: `'@you@example.social'`. */
  exampleAccount: '@you@example.social',
  /** The title of the error page for an invalid account. Default in English: `'That is not an account'`. */
  notAnAccount: 'That is not an account',
  /**
   * The text of the error page for an invalid account. Default in English: `'Write your account with its server, as in
   * {example}.'`.
   */
  accountHelp: 'Write your account with its server, as in {example}.',
  /**
   * The label of the field in the Webmention form. Default in English: `'Or give a page of yours that links to this
   * post'`.
   */
  yourPage: 'Or give a page of yours that links to this post',
  /** The button of the Webmention form. Default in English: `'Send Webmention'`. */
  sendWebmention: 'Send Webmention',

  /** The heading of the responses to a post. Default in English: `'Responses'`. */
  responses: 'Responses',
  /** The link to the page of a post's responses. Default in English: `'Read the replies, likes and mentions'`. */
  readResponses: 'Read the replies, likes and mentions',
  /** The title of the page of a post's responses. Default in English: `'Responses to “{title}”'`. */
  responsesTo: 'Responses to “{title}”',
  /** The text for a post that has no responses. Default in English: `'No responses yet.'`. */
  noResponses: 'No responses yet.',
  /** A number of likes. Default in English: `{ one: '{count} like', other: '{count} likes' }`. */
  likeCount: { one: '{count} like', other: '{count} likes' },
  /** A number of reposts. Default in English: `{ one: '{count} repost', other: '{count} reposts' }`. */
  repostCount: { one: '{count} repost', other: '{count} reposts' },
  /** The control that shows who liked or reposted a post. Default in English: `'Who?'`. */
  who: 'Who?',
  /** The end of a list of names that is cut short. Default in English: `{ other: 'and {count} more' }`. */
  andMore: { other: 'and {count} more' },
  /** The words after the name of somebody who mentioned the post. Default in English: `'mentioned this'`. */
  mentionedThis: 'mentioned this',
  /** The link from a page of the companion to the post. Default in English: `'Back to the post'`. */
  backToPost: 'Back to the post',
  /** The link from a page of the companion to the home page. Default in English: `'Back to the site'`. */
  backToSite: 'Back to the site',
  /**
   * The companion's message for a post that it does not know. Default in English: `'There is no such post. If it is
   * new, try again in a few minutes.'`.
   */
  noSuchPost: 'There is no such post. If it is new, try again in a few minutes.',

  /** The title of the 404 page. Default in English: `'Page not found'`. */
  notFound: 'Page not found',
  /**
   * The text of the 404 page. Default in English: `'There is nothing at this address. It may have moved, or the link
   * may be mistyped.'`.
   */
  notFoundHelp: 'There is nothing at this address. It may have moved, or the link may be mistyped.',
  /** The link from the 404 page to the home page. Default in English: `'Go to the front page'`. */
  goHome: 'Go to the front page',
  /** The link from the 404 page to the archive. Default in English: `'Look in the archive'`. */
  searchArchive: 'Look in the archive',
} as const;
