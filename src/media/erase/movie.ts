import { Fault } from '../../model/problem.ts';
import { boxesIn, boxesInMeta, dropChildren, freeBox, type LoadedBox } from './boxes.ts';
import { eraseFromGpsTiff } from './exif.ts';

/** The boxes that may have a location somewhere below them. */
const CONTAINERS = ['moov', 'trak', 'mdia', 'minf', 'stbl', 'udta'];
/** The boxes that hold a location: QuickTime's and Android's, a variant that some cameras write, and 3GPP's. */
const LOCATION_BOXES = ['©xyz', '@xyz', 'loci'];
const LOCATION_KEY = /location|gps|latitude|longitude/i;
/** The sample formats of GoPro's, Google's and DJI's telemetry. */
const TELEMETRY = ['gpmd', 'camm', 'djmd'];
/** Identifies the `uuid` box in which Canon's CR3 files keep their metadata. Its `CMT4` child holds the GPS data. */
const CANON_UUID = '85c0b687820f11e08111f4ce462b6a48';
/** Bounds the recursion. Real files nest about six boxes deep. */
const DEEPEST = 16;

/**
 * Erases the GPS location from the boxes (nested records) of an MP4 or QuickTime file, in place. A location box becomes
 * padding of the same size, so that every offset into the media data stays valid. Throws a `UserError` for a video that
 * records a GPS track, which cannot be erased this way.
 */
export function eraseFromBoxes(boxes: LoadedBox[], depth = 0): void {
  if (depth > DEEPEST) return;
  for (const box of boxes) {
    const { type, body } = box;
    if (recordsRoute(box)) throw routeFault();
    if (LOCATION_BOXES.includes(type)) freeBox(box);
    else if (CONTAINERS.includes(type)) eraseFromBoxes(boxesIn(body), depth + 1);
    else if (type === 'meta') eraseFromMeta(boxesInMeta(body));
    else if (type === 'CMT4') eraseFromGpsTiff(body);
    else if (type === 'uuid' && body.toString('hex', 0, 16) === CANON_UUID) {
      eraseFromBoxes(boxesIn(body.subarray(16)), depth + 1);
    }
  }
}

/** Removes the location items from the item lists (`ilst`) among the children of a `meta` box. */
function eraseFromMeta(boxes: LoadedBox[]): void {
  const keys = boxes.filter(({ type }) => type === 'keys').flatMap(({ body }) => boxesIn(body.subarray(8)));
  const isLocation = ({ type, whole, body }: LoadedBox): boolean => {
    // In QuickTime's item lists, an item's type is the index of its name in the `keys` box, counted from 1.
    const key = keys[whole.readUInt32BE(4) - 1];
    if (key) return LOCATION_KEY.test(key.body.toString('latin1'));
    return LOCATION_BOXES.includes(type) || (type === '----' && namesLocation(body));
  };
  for (const list of boxes.filter(({ type }) => type === 'ilst')) dropChildren(list, isLocation);
}

/** Returns true if an iTunes item with a free-form name (type `----`) is named after a location. */
function namesLocation(item: Buffer): boolean {
  return boxesIn(item).some(({ type, body }) => type === 'name' && LOCATION_KEY.test(body.toString('latin1')));
}

/**
 * Returns true if the box shows that positions are stored among the frames: it is a dashboard camera's index of
 * positions (`gps `), or the sample description (`stsd`) of a telemetry track.
 */
function recordsRoute({ type, body }: LoadedBox): boolean {
  if (type === 'gps ') return body.length > 8;
  if (type !== 'stsd') return false;
  return boxesIn(body.subarray(8)).some(
    (format) => TELEMETRY.includes(format.type) || (format.type === 'mebx' && format.body.includes('.location.')),
  );
}

function routeFault(): Fault {
  return new Fault(
    'The video has a telemetry track, in which cameras record their route, and Tentpost cannot remove it.',
    'Keep only picture and sound: ffmpeg -i IN.mp4 -map 0:v -map "0:a?" -map_metadata -1 -c copy OUT.mp4',
  );
}
