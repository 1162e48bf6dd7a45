// Checks an ECDSA signature on the curve P-256 (FIPS 186-5, 6.4.2). Nothing here is secret, so timing does not matter.
import { hex, sha256 } from "../static/sha256.js";

const integer = (digits) => BigInt(`0x${digits}`);
const FIELD = 2n ** 256n - 2n ** 224n + 2n ** 192n + 2n ** 96n - 1n;
const ORDER = integer("ffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551");
const CURVE_B = integer("5ac635d8aa3a93e7b3ebbd55769886bc651d06b0cc53b0f63bce3c3e27d2604b");
const GENERATOR = [
  integer("6b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296"),
  integer("4fe342e2fe1a7f9b8ee7eb4a7c0f9e162bce33576b315ececbb6406837bf51f5"),
];
// The DER of a P-256 key: what names the curve, then x and y.
const KEY_DER = /^3059301306072a8648ce3d020106082a8648ce3d03010703420004(.{64})(.{64})$/;

const modulo = (value, modulus) => ((value % modulus) + modulus) % modulus;

function inverse(value, modulus) {
  let [rest, nextRest, factor, nextFactor] = [modulus, modulo(value, modulus), 0n, 1n];
  while (nextRest) {
    const quotient = rest / nextRest;
    [rest, nextRest, factor, nextFactor] = [nextRest, rest - quotient * nextRest, nextFactor, factor - quotient * nextFactor];
  }
  return modulo(factor, modulus);
}

// Null is the point at infinity.
function sum(first, second) {
  if (!first || !second) return first ?? second;
  const [x1, y1, x2, y2] = [...first, ...second];
  if (x1 === x2 && (y1 + y2) % FIELD === 0n) return null;
  const slope = x1 === x2 ? (3n * x1 * x1 - 3n) * inverse(2n * y1, FIELD) : (y2 - y1) * inverse(x2 - x1, FIELD);
  const x = modulo(slope * slope - x1 - x2, FIELD);
  return [x, modulo(slope * (x1 - x) - y1, FIELD)];
}

function multiple(point, times) {
  return [...times.toString(2)].reduce((total, bit) => sum(sum(total, total), bit === "1" ? point : null), null);
}

// r and s, from a DER sequence of two positive integers.
function pairIn(der) {
  const second = 4 + der[3];
  const isWhole = der[1] === der.length - 2 && second + 2 + der[second + 1] === der.length;
  if (der[0] !== 0x30 || der[2] !== 2 || der[second] !== 2 || !isWhole) return null;
  const parts = [der.subarray(4, second), der.subarray(second + 2)];
  return parts.every((part) => part[0] < 0x80) ? parts.map((part) => integer(hex(part))) : null;
}

// The signature and the key are DER.
export function signatureHolds(text, signature, key) {
  const point = KEY_DER.exec(hex(key))?.slice(1).map(integer);
  const pair = pairIn(signature);
  if (!point || !pair || pair.some((each) => each < 1n || each >= ORDER)) return false;
  const [x, y] = point;
  if (x >= FIELD || y >= FIELD || (y * y - x * x * x + 3n * x - CURVE_B) % FIELD) return false;
  const [r, s] = pair;
  const w = inverse(s, ORDER);
  const found = sum(multiple(GENERATOR, (integer(sha256(text)) * w) % ORDER), multiple(point, (r * w) % ORDER));
  return found !== null && found[0] % ORDER === r;
}
