import type { Strings } from '../language/strings.ts';
import type { Image, Shot } from '../model/media.ts';

/** `35 mm · ƒ/2.8 · 1/250 s · ISO 200`, less what is not known. */
export function exposureOf({ focalLength, fNumber, exposureTime, iso }: Shot): string {
  const parts = [
    focalLength && `${rounded(focalLength, 1)} mm`,
    fNumber && `ƒ/${rounded(fNumber, 2)}`,
    exposureTime && `${shutterSpeedOf(exposureTime)} s`,
    iso && `ISO ${iso}`,
  ];
  return parts.filter(Boolean).join(' · ');
}

/** `51.4779° N, 0.0015° W` */
export function coordinatesOf({ north, south, east, west }: Strings, latitude: number, longitude: number): string {
  const degrees = (angle: number) => ({ degrees: `${rounded(Math.abs(angle), 4)}°` });
  return `${(latitude < 0 ? south : north)(degrees(latitude))}, ${(longitude < 0 ? west : east)(degrees(longitude))}`;
}

/** Width over height. */
export function ratioOf({ full }: Image): number {
  return rounded(full.width / full.height, 3);
}

/** Cameras show fractions up to a quarter of a second, and decimals beyond. */
function shutterSpeedOf(seconds: number): string {
  return seconds <= 0.25 ? `1/${Math.round(1 / seconds)}` : `${rounded(seconds, 1)}`;
}

function rounded(value: number, decimals: number): number {
  return Number(value.toFixed(decimals));
}
