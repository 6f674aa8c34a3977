'use strict'
// Values that break careless code.

function nested(depth, wrap = (inner) => ({ v: inner })) {
  let value = 'leaf'
  for (let level = 0; level < depth; level++) value = wrap(value)
  return value
}

function cycle(container, key) {
  container[key] = container
  return container
}

function revoked() {
  const { proxy, revoke } = Proxy.revocable({}, {})
  revoke()
  return proxy
}

function detached() {
  const bytes = new Uint8Array(32)
  structuredClone(bytes.buffer, { transfer: [bytes.buffer] })
  return bytes
}

function trap() {
  throw new Error('trap')
}

/** Each is made afresh, since some calls work in place. */
const HOSTILE_VALUES = {
  undefined: () => undefined,
  null: () => null,
  true: () => true,
  zero: () => 0,
  NaN: () => NaN,
  'a huge number': () => 2 ** 53,
  'a negative number': () => -1,
  'a bigint': () => 2n ** 70n,
  'a symbol': () => Symbol('s'),
  'a function': () => () => {},
  'an empty string': () => '',
  'a lone surrogate': () => 'a\ud800b',
  'a NUL': () => 'a\0b',
  '"__proto__"': () => '__proto__',
  'a path through prototypes': () => ['__proto__.polluted', 'constructor.prototype.polluted'],
  'an own __proto__': () =>
    JSON.parse('{"__proto__":{"polluted":"yes"},"constructor":{"prototype":{"polluted":"yes"}}}'),
  'no prototype': () => Object.create(null),
  'an empty array': () => [],
  'a sparse array': () => Object.assign([], { length: 2 ** 32 - 1 }),
  'a frozen object': () => Object.freeze({ v: 'a' }),
  'a circular object': () => cycle({}, 'v'),
  'a circular array': () => cycle([], 0),
  '100,000 objects deep': () => nested(1e5),
  '100,000 arrays deep': () => nested(1e5, (inner) => [inner]),
  '100,000 levels of JSON': () => '['.repeat(1e5) + ']'.repeat(1e5),
  '100,000 levels of PHP': () => 'a:1:{i:0;'.repeat(1e5) + 'N;' + '}'.repeat(1e5),
  'arrays that double': () => nested(100, (inner) => [inner, inner]),
  'objects that double': () => nested(100, (inner) => ({ v: inner, w: inner })),
  'a throwing getter': () =>
    Object.defineProperties({}, { v: { get: trap, enumerable: true }, key: { get: trap } }),
  'a throwing toJSON': () => ({ toJSON: trap, toString: trap, valueOf: trap }),
  'a throwing proxy': () => new Proxy({}, new Proxy({}, { get: () => trap })),
  'a proxy of an array': () => new Proxy(['a'], {}),
  'a revoked proxy': revoked,
  'a detached view': detached,
  'a detached buffer': () => detached().buffer,
  'shared memory': () => new Uint8Array(new SharedArrayBuffer(32)),
  'a view that lies': () =>
    Object.defineProperties(new Uint8Array(4), { length: { value: 1e9 }, byteLength: { value: 1e9 } }),
  'a Float64Array': () => new Float64Array(4),
  'a DataView': () => new DataView(new ArrayBuffer(32)),
  'an invalid Date': () => new Date(NaN),
  'a Map': () => new Map([[{}, 1]]),
  'a promise': () => Promise.resolve(),
}

module.exports = { HOSTILE_VALUES, nested }
