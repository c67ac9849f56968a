import { UserError } from '../../model/problem.ts';
import {
  BOX_TYPE_OFFSET,
  convertToFreeBox,
  type IsoBox,
  parseBoxes,
  parseMetaBoxes,
  removeChildBoxes,
} from './boxes.ts';
import { eraseFromGpsTiff } from './exif.ts';

/** The boxes that may have a location somewhere below them. */
const CONTAINER_BOXES = ['moov', 'trak', 'mdia', 'minf', 'stbl', 'udta'];
/** The boxes that hold a location: QuickTime's and Android's, a variant that some cameras write, and 3GPP's. */
const LOCATION_BOXES = ['©xyz', '@xyz', 'loci'];
const LOCATION_KEY = /location|gps|latitude|longitude/i;
/** The sample formats of GoPro's, Google's and DJI's telemetry. */
const TELEMETRY_FORMATS = ['gpmd', 'camm', 'djmd'];
/** Identifies the `uuid` box in which Canon's CR3 files keep their metadata. Its `CMT4` child holds the GPS data. */
const CANON_UUID = '85c0b687820f11e08111f4ce462b6a48';
const UUID_LENGTH = 16;
/** A `keys`, `stsd` or `gps ` box has this many bytes of fixed fields, such as a version, before its entries. */
const ENTRIES_OFFSET = 8;
/** Bounds the recursion. Real files nest about six boxes deep. */
const MAX_BOX_DEPTH = 16;

/**
 * Erases the GPS location from the boxes (nested records) of an MP4 or QuickTime file, in place. A location box becomes
 * padding of the same size, so that every offset into the media data stays valid. Throws a `UserError` for a video that
 * records a GPS track, which cannot be erased this way.
 */
export function eraseFromBoxes(boxes: IsoBox[], depth = 0): void {
  if (depth > MAX_BOX_DEPTH) return;
  for (const box of boxes) {
    const { type, body } = box;
    if (isGpsTrack(box)) throw createTelemetryError();
    if (LOCATION_BOXES.includes(type)) convertToFreeBox(box);
    else if (CONTAINER_BOXES.includes(type)) eraseFromBoxes(parseBoxes(body), depth + 1);
    else if (type === 'meta') eraseFromMeta(parseMetaBoxes(body));
    else if (type === 'CMT4') eraseFromGpsTiff(body);
    else if (type === 'uuid' && body.toString('hex', 0, UUID_LENGTH) === CANON_UUID) {
      eraseFromBoxes(parseBoxes(body.subarray(UUID_LENGTH)), depth + 1);
    }
  }
}

/** Removes the location items from the item lists (`ilst`) among the children of a `meta` box. */
function eraseFromMeta(boxes: IsoBox[]): void {
  const keys = boxes
    .filter(({ type }) => type === 'keys')
    .flatMap(({ body }) => parseBoxes(body.subarray(ENTRIES_OFFSET)));
  const isLocation = ({ type, whole, body }: IsoBox): boolean => {
    // In QuickTime's item lists, an item's type is the index of its name in the `keys` box, counted from 1.
    const key = keys[whole.readUInt32BE(BOX_TYPE_OFFSET) - 1];
    if (key) return LOCATION_KEY.test(key.body.toString('latin1'));
    return LOCATION_BOXES.includes(type) || (type === '----' && hasLocationName(body));
  };
  for (const list of boxes.filter(({ type }) => type === 'ilst')) removeChildBoxes(list, isLocation);
}

/** Returns true if an iTunes item with a free-form name (type `----`) is named after a location. */
function hasLocationName(item: Buffer): boolean {
  return parseBoxes(item).some(({ type, body }) => type === 'name' && LOCATION_KEY.test(body.toString('latin1')));
}

/**
 * Returns true if the box shows that positions are stored among the frames: it is a dashboard camera's index of
 * positions (`gps `), or the sample description (`stsd`) of a telemetry track.
 */
function isGpsTrack({ type, body }: IsoBox): boolean {
  if (type === 'gps ') return body.length > ENTRIES_OFFSET;
  if (type !== 'stsd') return false;
  // `mebx` is Apple's format for timed metadata of any kind, so its description is searched for a location key.
  return parseBoxes(body.subarray(ENTRIES_OFFSET)).some(
    (format) =>
      TELEMETRY_FORMATS.includes(format.type) || (format.type === 'mebx' && format.body.includes('.location.')),
  );
}

function createTelemetryError(): UserError {
  return new UserError(
    'The video has a telemetry track, in which cameras record their route, and Tentpost cannot remove it.',
    'Keep only picture and sound: ffmpeg -i IN.mp4 -map 0:v -map "0:a?" -map_metadata -1 -c copy OUT.mp4',
  );
}
